import { messageOf, type Wording } from './wording.js';

export type ErrorCode =
  | 'invalid-point'
  | 'invalid-window'
  | 'invalid-option'
  | 'invalid-file'
  | 'coordinate-mismatch'
  | 'degenerate-pattern'
  | 'too-large'
  | 'no-webgpu'
  | 'device-lost'
  | 'out-of-memory'
  | 'gpu-error'
  | 'aborted';

/** The one error class of the library. Branch on `code`; `message` is for people. */
export class LambdahatError extends Error {
  readonly code: ErrorCode;
  /** The option that is at fault, or that would mend the fault, as in 'grid.cells'. */
  readonly option?: string;
  /** The message in pieces, for a front end whose users know the options by other names. */
  readonly wording: Wording;

  constructor(code: ErrorCode, message: string | Wording, options?: ErrorOptions) {
    const wording = [message].flat();
    super(messageOf(wording), options);
    this.wording = wording;
    this.option = wording.find((piece) => typeof piece !== 'string')?.option;
    // Code written for fetch and the like tells a cancellation from a failure by this name.
    this.name = code === 'aborted' ? 'AbortError' : 'LambdahatError';
    this.code = code;
  }
}

function errorsOf(code: ErrorCode): (message: string | Wording) => LambdahatError {
  return (message) => new LambdahatError(code, message);
}

export const optionError = errorsOf('invalid-option');
export const invalidPoint = errorsOf('invalid-point');
export const invalidWindow = errorsOf('invalid-window');
export const coordinateMismatch = errorsOf('coordinate-mismatch');
export const degeneratePattern = errorsOf('degenerate-pattern');
export const tooLarge = errorsOf('too-large');

/** Something that did not stop the work but bears on the result. */
export interface Warning {
  readonly code: string;
  readonly message: string;
  /** The message in pieces, where it names an option. */
  readonly wording?: Wording;
}

export function wordedWarning(code: string, wording: Wording): Warning {
  return { code, message: messageOf(wording), wording };
}

/** A short rendering of any value, for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (Array.isArray(value) && value.length <= 6) {
    return `[${value.map((each) => (Array.isArray(each) ? '[…]' : describe(each))).join(', ')}]`;
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** "1 point", "1,200 points". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
}

/** A length or ratio to three significant digits, for a message. */
export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}
