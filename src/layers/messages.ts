// What passes between a layer and its worker.
import type { ErrorCode } from '../support/errors.js';
import type { Wording } from '../support/wording.js';

export type Request = { id: number; method: string; argument: unknown } | { abort: number };

/** `postMessage` drops an error's own properties, so they travel beside it. */
export interface Failure {
  readonly error: unknown;
  readonly code?: ErrorCode;
  readonly wording?: Wording;
}

export interface ProgressReport {
  /** From 0 to 1. */
  readonly fraction: number;
  readonly stage: string;
}

export type Reply = { id: number } & (
  { result: unknown } | { failure: Failure } | { progress: ProgressReport }
);

/** What each of the worker's methods is given beside its argument. */
export interface Call {
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number, stage: string) => void;
}
