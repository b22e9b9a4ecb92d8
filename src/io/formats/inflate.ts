import { tooLarge } from '../../support/errors.js';
import { invalidFile } from '../read/file.js';
import { unlessDamaged } from './source.js';

/** Real data pack by 3 to 50 times. Deflate can reach 1,032 times, on the same bytes over and over. */
const greatestRatio = 200;
/** How many bytes may pack more tightly than that. It is also all that is held while unpacking. */
const mostTightBytes = 2 ** 26;
/** The packed bytes of one step, which give at most 17 MB. */
const stepBytes = 1 << 14;

const crcTable = /* @__PURE__ */ Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

/** The CRC-32 of gzip and ZIP, carried on from that of the bytes before. */
export function crc32(bytes: Uint8Array, before: number): number {
  let crc = ~before;
  for (let at = 0; at < bytes.length; at++) crc = crcTable[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function checkRatio(unpacked: number, packed: number): void {
  if (unpacked <= mostTightBytes || unpacked <= greatestRatio * packed) return;
  throw tooLarge(
    `The archive unpacks to over ${mostTightBytes / 2 ** 20} MiB at more than ${greatestRatio} times its size, ` +
      `which is the limit. If it is genuine, unpack it first.`,
  );
}

type Packed = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
type Inflater = { push(bytes: Uint8Array, isLast?: boolean): void };

/** Output that packs too tightly is held back, so that an endless run is refused before any of it is parsed. */
async function* unpack(
  packed: Packed,
  start: (emit: (bytes: Uint8Array) => void) => Inflater,
): AsyncGenerator<Uint8Array> {
  const held: Uint8Array[] = [];
  let [stepOutput, tightBytes] = [0, 0];
  const inflater = start((bytes) => {
    held.push(bytes);
    stepOutput += bytes.length;
  });
  for await (const block of packed) {
    for (let at = 0; at < block.length; at += stepBytes) {
      const step = block.subarray(at, at + stepBytes);
      stepOutput = 0;
      unlessDamaged('archive', () => inflater.push(step));
      if (stepOutput > greatestRatio * step.length) checkRatio((tightBytes += stepOutput), 0);
      else yield* held.splice(0);
    }
  }
  unlessDamaged('archive', () => inflater.push(new Uint8Array(0), true));
  yield* held;
}

export async function* inflate(packed: Uint8Array): AsyncGenerator<Uint8Array> {
  const { Inflate } = await import('fflate');
  yield* unpack([packed], (emit) => new Inflate(emit));
}

/** Reads every member, as files that were joined or written by pigz and bgzip have several. */
export async function* gunzip(packed: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { Gunzip } = await import('fflate');
  let [crc, trailer] = [0, [] as number[]];
  async function* watched(): AsyncGenerator<Uint8Array> {
    for await (const block of packed) {
      trailer = [...trailer, ...block.subarray(-8)].slice(-8);
      yield block;
    }
  }
  yield* unpack(watched(), (emit) => {
    const inflater = new Gunzip((bytes) => {
      crc = crc32(bytes, crc);
      emit(bytes);
    });
    inflater.onmember = (): void => void (crc = 0);
    return inflater;
  });
  if (trailer.slice(0, 4).reduceRight((sum, byte) => 256 * sum + byte, 0) === crc) return;
  throw invalidFile('The archive is damaged or incomplete (its checksum is wrong).');
}
