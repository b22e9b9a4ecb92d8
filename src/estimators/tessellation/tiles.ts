import type { Ring } from '../../geometry/window/clip-ring.js';

/** A convex part of the plane on which an estimate is constant or linear. */
export interface Tile {
  readonly x: number;
  readonly y: number;
  /** Anticlockwise, and relative to (x, y). */
  readonly ring: Ring;
  /** The whole mass of a triangle that is too thin for its area to survive being cut. */
  readonly sliverMass?: number;
  /** At an offset from (x, y). */
  valueAt(dx: number, dy: number): number;
}

/**
 * An estimate in the plane of the pattern's state. It is zero outside its tiles. On the line, they run from y = 0 to 1,
 * and in space they are those of one slice.
 */
export interface TiledEstimate {
  /** Quickest for a place near the last one. */
  valueAt(x: number, y: number, z?: number): number;
  readonly tileCount: number;
  tileAt(index: number): Tile | undefined;
}

export type Interpolation = 'mean' | 'linear';
