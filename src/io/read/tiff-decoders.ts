import type { BaseDecoder, Pool } from 'geotiff';

type Decompress = (bytes: Uint8Array, size: number) => Uint8Array;

const [lzw, lerc, zstd] = [5, 34_887, 50_000];
/** What may be applied after LERC, by the second of its parameters. */
const [thenDeflate, thenZstd] = [1, 2];
const [clearCode, endCode, firstFreeCode, codeCount] = [256, 257, 258, 4096];

/** TIFF's LZW. Each code stands for a run that is already in the output, and the output never passes `size`. */
function decompressLzw(bytes: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  const [starts, lengths] = [new Uint32Array(codeCount), new Uint32Array(codeCount)];
  let [filled, known, width] = [0, firstFreeCode, 9];
  for (let bit = 0; bit + width <= 8 * bytes.length && filled < size;) {
    const at = Math.floor(bit / 8);
    const bits = (bytes[at] << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);
    const code = (bits >> (24 - (bit % 8) - width)) & ((1 << width) - 1);
    bit += width;
    if (code === endCode) break;
    if (code === clearCode) {
      [known, width] = [firstFreeCode, 9];
      continue;
    }
    if (code >= known) throw new Error('invalid LZW code');
    const length = code < clearCode ? 1 : lengths[code];
    if (code < clearCode) output[filled] = code;
    else for (let k = 0; k < length; k++) output[filled + k] = output[starts[code] + k];
    // The next code to be defined is this run and the byte that will follow it.
    if (known < codeCount) [starts[known], lengths[known++]] = [filled, length + 1];
    if (known === 1 << width && width < 12) width++;
    filled += length;
  }
  return output.slice(0, filled);
}

async function zstdDecompressor(): Promise<Decompress> {
  const decoder = new (await import('zstddec')).ZSTDDecoder();
  await decoder.init();
  return (bytes, size) => decoder.decode(bytes, size);
}

/** LERC keeps NaN as a mask, which geotiff.js passes over. */
async function lercDecompressor({
  LercParameters: [, then] = [],
}: {
  LercParameters?: number[];
}): Promise<Decompress> {
  // @ts-expect-error The package has no types.
  const { default: decoder } = await import('lerc');
  const { unzlibSync } = await import('fflate');
  const unpackZstd = then === thenZstd && (await zstdDecompressor());
  return (bytes, size) => {
    // LERC can be a little larger than the cells that it stands for.
    const room = 2 * size + 1024;
    const blob = unpackZstd
      ? unpackZstd(bytes, room)
      : then === thenDeflate
        ? unzlibSync(bytes, { out: new Uint8Array(room) })
        : bytes;
    const { pixels, mask, dimCount } = decoder.decode(blob.slice().buffer, {
      returnPixelInterleavedDims: true,
    });
    const [cells] = pixels as Float64Array[];
    if (mask) for (let at = 0; at < cells.length; at++) if (!mask[Math.floor(at / dimCount)]) cells[at] = NaN;
    return new Uint8Array(cells.buffer);
  };
}

/**
 * Stands in for a pool of workers, to give geotiff.js decoders that know how large a block can be. Its own for
 * LZW and Zstandard never end on some damaged files.
 */
export async function boundedDecoders(compression: number, blockBytes: number): Promise<Pool> {
  const { getDecoder } = await import('geotiff');
  async function decompressorFor(parameters: object): Promise<Decompress | undefined> {
    if (compression === lerc) return lercDecompressor(parameters);
    return compression === zstd ? zstdDecompressor() : compression === lzw ? decompressLzw : undefined;
  }
  function bindParameters(code: number, parameters: BaseDecoder['parameters']): Pick<BaseDecoder, 'decode'> {
    // Code 1 is no compression: that decoder only undoes the predictor.
    const ready = decompressorFor(parameters).then(
      async (own) => [own, await getDecoder(own ? 1 : code, parameters)] as const,
    );
    return {
      async decode(block) {
        const [decompress, decoder] = await ready;
        return decoder.decode(decompress ? decompress(new Uint8Array(block), blockBytes).buffer : block);
      },
    };
  }
  return { bindParameters } as Pool;
}
