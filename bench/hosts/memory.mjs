import { existsSync, readFileSync } from 'node:fs';

/** The peak resident memory of a process, where the system reports it in /proc. */
export function peakMegabytesOf(processId) {
  const file = `/proc/${processId}/status`;
  const kibibytes = existsSync(file) ? /VmHWM:\s*(\d+)/.exec(readFileSync(file, 'utf8'))?.[1] : undefined;
  return kibibytes && (kibibytes * 1024) / 1e6;
}
