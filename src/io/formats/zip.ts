// fflate's unzip checks neither checksums nor sizes, so an altered member gives wrong numbers. zip.js checks both, but
// would add 23 kB gzipped to the layers' worker.
import { describe } from '../../support/errors.js';
import { checkFileSize, invalidFile, viewOf } from '../read/file.js';
import { checkRatio, crc32, inflate } from './inflate.js';
import { unlessDamaged } from './source.js';

export interface ZipMember {
  readonly name: string;
  open(): AsyncGenerator<Uint8Array>;
}

/** The signatures and codes of PKWARE's APPNOTE.TXT. */
const [endRecord, zip64Locator, directoryRecord] = [0x06054b50, 0x07064b50, 0x02014b50];
const [stored, deflated, zip64Field, overflowed] = [0, 8, 1, 0xffffffff];
const [endRecordBytes, longestComment] = [22, 0xffff];

function directoryStart(view: DataView): number {
  const last = view.byteLength - endRecordBytes;
  for (let at = last; at >= Math.max(0, last - longestComment); at--) {
    if (view.getUint32(at, true) !== endRecord) continue;
    if (at < 20 || view.getUint32(at - 20, true) !== zip64Locator) return view.getUint32(at + 16, true);
    return Number(view.getBigUint64(Number(view.getBigUint64(at - 12, true)) + 48, true));
  }
  throw new Error('its list of files is missing');
}

/** Those of a member's sizes and offset that pass 32 bits stand in an extra field, in the same order. */
function widened(numbers: number[], extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== zip64Field) continue;
    let next = at - 4;
    return numbers.map((each) =>
      each === overflowed ? Number(extra.getBigUint64((next += 8), true)) : each,
    );
  }
  return numbers;
}

function memberAt(bytes: Uint8Array, view: DataView, at: number): ZipMember {
  const [flags, method, nameLength, extraLength] = [8, 10, 28, 30].map((k) => view.getUint16(at + k, true));
  const [checksum, ...numbers] = [16, 24, 20, 42].map((k) => view.getUint32(at + k, true));
  const nameEnd = at + 46 + nameLength;
  const name = new TextDecoder().decode(bytes.subarray(at + 46, nameEnd)).replaceAll('\\', '/');
  const [size, packedSize, header] = widened(numbers, viewOf(bytes.subarray(nameEnd, nameEnd + extraLength)));
  const start = header + 30 + view.getUint16(header + 26, true) + view.getUint16(header + 28, true);

  async function* open(): AsyncGenerator<Uint8Array> {
    if (flags & 1 || (method !== stored && method !== deflated)) {
      const fault = flags & 1 ? 'encrypted' : 'packed by a method other than Deflate';
      throw invalidFile(`${describe(name)} in the ZIP archive is ${fault}. Unpack it first.`);
    }
    const packed = bytes.subarray(start, start + packedSize);
    checkFileSize(size);
    checkRatio(size, packed.length);
    let [total, crc] = [0, 0];
    for await (const block of method === stored ? [packed] : inflate(packed)) {
      if ((total += block.length) > size) break;
      crc = crc32(block, crc);
      yield block;
    }
    if (total === size && crc === checksum) return;
    throw invalidFile(`${describe(name)} in the ZIP archive is damaged: its size or checksum is wrong.`);
  }
  return { name, open };
}

/** The files in an archive, without its folders and what macOS adds. */
export function zipMembers(bytes: Uint8Array): ZipMember[] {
  return unlessDamaged('ZIP archive or spreadsheet', () => {
    const view = viewOf(bytes);
    const members: ZipMember[] = [];
    for (let at = directoryStart(view); view.getUint32(at, true) === directoryRecord;) {
      members.push(memberAt(bytes, view, at));
      at = [28, 30, 32].reduce((next, k) => next + view.getUint16(at + k, true), at + 46);
    }
    return members.filter(({ name }) => !/\/$|(^|\/)(__MACOSX\/|\.[^/]*$)/.test(name));
  });
}
