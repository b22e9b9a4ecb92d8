/** What a device's compiler has against a shader, or undefined if it is valid. */
export async function faultIn(device, code) {
  device.pushErrorScope('validation');
  device.createShaderModule({ code });
  return (await device.popErrorScope())?.message;
}

/** Shows that a compiler's silence means something. */
export async function requireRejection(device) {
  const mistyped = '@compute @workgroup_size(1) fn main() { let whole: u32 = 1.5f; }';
  if (!(await faultIn(device, mistyped))) throw new Error('A shader that must fail was accepted.');
}
