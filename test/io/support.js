import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { LambdahatError } from '../../src/index.js';

/** GDAL is the outside judge of rasters, so the tests that need it fail without it. */
export function gdal(program, ...parameters) {
  try {
    return execFileSync(program, parameters.map(String), { encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error(`This test needs ${program}. Install GDAL (gdal-bin on Debian).`, { cause: error });
  }
}

/** A folder that goes when the tests end, as a function from a name, and any contents to write, to a path. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lambdahat-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', contents) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}

export async function expectFailure(promise, code, message) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(LambdahatError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
}

export const asText = (bytes) => new TextDecoder().decode(bytes);

/** 4 × 3 cells, each with a value of its own, and no data in the top left one. */
export const sampleRaster = (overrides = {}) => ({
  values: Float64Array.of(0.5, 1, 2, 3, 10, 11, 1e-9, 13, NaN, 21, 22, 1 / 3),
  width: 4,
  height: 3,
  extent: [240_000, 560_000, 240_400, 560_300],
  ...overrides,
});
