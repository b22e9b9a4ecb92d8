/** Cubics on this many pieces of a turn give sines and cosines to 4e-15, which is 25 nanometres on the ground. */
const piecesPerTurn = 4096;
export const piecesPerDegree = piecesPerTurn / 360;

/** The coefficients of the cubic through the values at 0, ¼, ¾ and 1, which are Chebyshev's extreme points. */
function cubicThrough([start, ...others]: number[]): number[] {
  const [a, b, c] = others.map((value) => value - start);
  return [start, (24 * a - 8 * b) / 3 + c, (40 * b - 56 * a - 16 * c) / 3, (32 * (a - b) + 16 * c) / 3];
}

/** For each piece of a turn, the cubics for two functions of the angle in radians. */
export function fitTurn(first: (angle: number) => number, second: (angle: number) => number): Float64Array {
  const table = new Float64Array(8 * piecesPerTurn);
  for (let piece = -piecesPerTurn / 2; piece < piecesPerTurn / 2; piece++) {
    const angles = [0, 0.25, 0.75, 1].map((along) => (2 * Math.PI * (piece + along)) / piecesPerTurn);
    table.set(cubicThrough(angles.map(first)), startOf(piece));
    table.set(cubicThrough(angles.map(second)), startOf(piece) + 4);
  }
  return table;
}

/** Where a piece's first cubic is in a table. Its second is 4 further on. */
export function startOf(piece: number): number {
  return (piece & (piecesPerTurn - 1)) << 3;
}

export function cubicAt(table: Float64Array, at: number, x: number): number {
  return table[at] + x * table[at + 1] + x * x * (table[at + 2] + x * table[at + 3]);
}

let circle: Float64Array | undefined;

export const sinesAndCosines = (): Float64Array => (circle ??= fitTurn(Math.sin, Math.cos));
