/** Whether shaders would run on the CPU, as under SwiftShader, llvmpipe or Windows' basic driver. */
export function isSoftware(info: GPUAdapterInfo | undefined): boolean {
  const name = `${info?.vendor} ${info?.architecture} ${info?.description}`;
  return (
    info?.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|basic render|software|warp/i.test(name)
  );
}
