/** A point in pixels, with y down. Pixel (i, j) covers [i, i + 1) × [j, j + 1). */
export type Point = readonly [number, number];

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** How much of each pixel in a box of whole pixels a shape covers, from 0 to 1. */
export interface Mask extends Box {
  readonly coverage: Float32Array;
}

export type Segment = readonly [Point, Point];

/** The part of a segment with `axis` from `low` to `high`, in the same direction. */
function clip([from, to]: Segment, axis: 0 | 1, low: number, high: number): Segment | undefined {
  if (Math.max(from[axis], to[axis]) < low || Math.min(from[axis], to[axis]) > high) return undefined;
  const within = (point: Point): Point => {
    const limited = Math.min(high, Math.max(low, point[axis]));
    if (limited === point[axis]) return point;
    const share = (limited - from[axis]) / (to[axis] - from[axis]);
    const other = from[1 - axis] + share * (to[1 - axis] - from[1 - axis]);
    return axis === 0 ? [limited, other] : [other, limited];
  };
  return [within(from), within(to)];
}

function* segments(
  lines: readonly (readonly Point[])[],
  { left, top }: Box,
  closed: boolean,
): Iterable<Segment> {
  for (const line of lines) {
    const local = (i: number): Point => [line[i % line.length][0] - left, line[i % line.length][1] - top];
    for (let i = closed ? 0 : 1; i < line.length; i++) yield [local(i + line.length - 1), local(i)];
  }
}

/** Scanlines in each row of pixels. Along a scanline, coverage is exact. */
const scanlines = 16;

/** The inside of some rings. Glyphs overlap themselves ('nonzero'); polygons come in any winding ('evenodd'). */
export function fillMask(rings: readonly (readonly Point[])[], box: Box, rule: 'nonzero' | 'evenodd'): Mask {
  const { width, height } = box;
  const crossings = Array.from({ length: height * scanlines }, (): [x: number, direction: number][] => []);
  for (const [[x0, y0], [x1, y1]] of segments(rings, box, true)) {
    const first = Math.max(0, Math.ceil(Math.min(y0, y1) * scanlines - 0.5));
    const end = Math.min(crossings.length, Math.ceil(Math.max(y0, y1) * scanlines - 0.5));
    for (let line = first; line < end; line++) {
      const x = x0 + (((line + 0.5) / scanlines - y0) / (y1 - y0)) * (x1 - x0);
      crossings[line].push([Math.min(width, Math.max(0, x)), Math.sign(y1 - y0)]);
    }
  }

  const coverage = new Float32Array(width * height);
  const inside = (winding: number): number => Number(rule === 'nonzero' ? winding !== 0 : winding % 2 !== 0);
  for (let row = 0; row < height; row++) {
    const changes = new Float64Array(width + 2);
    for (const line of crossings.slice(row * scanlines, (row + 1) * scanlines)) {
      let winding = 0;
      for (const [x, direction] of line.sort((a, b) => a[0] - b[0])) {
        const change = (inside(winding + direction) - inside(winding)) / scanlines;
        changes[Math.floor(x)] += change * (1 - (x % 1));
        changes[Math.floor(x) + 1] += change * (x % 1);
        winding += direction;
      }
    }
    for (let column = 0, covered = 0; column < width; column++) {
      coverage[row * width + column] = covered += changes[column];
    }
  }
  return { ...box, coverage };
}

/** Lines of a given thickness, with round joins. */
export function strokeMask(lines: readonly (readonly Point[])[], box: Box, thickness: number): Mask {
  const { width, height } = box;
  const coverage = new Float32Array(width * height);
  const reach = thickness / 2 + 0.5;
  for (const segment of segments(lines, box, false)) {
    const visible = clip(segment, 0, -reach, width + reach);
    if (!visible) continue;
    const [[x0, y0], [x1, y1]] = visible;
    const [dx, dy] = [x1 - x0, y1 - y0];
    const lastRow = Math.min(height - 1, Math.max(y0, y1) + reach);
    for (let row = Math.max(0, Math.floor(Math.min(y0, y1) - reach)); row <= lastRow; row++) {
      const near = clip(visible, 1, row + 0.5 - reach, row + 0.5 + reach);
      if (!near) continue;
      const [from, to] = [Math.min(near[0][0], near[1][0]), Math.max(near[0][0], near[1][0])];
      for (
        let column = Math.max(0, Math.floor(from - reach));
        column < Math.min(width, to + reach);
        column++
      ) {
        const [x, y] = [column + 0.5 - x0, row + 0.5 - y0];
        const along = Math.min(1, Math.max(0, (x * dx + y * dy) / (dx * dx + dy * dy) || 0));
        const covered = Math.min(1, thickness, reach - Math.hypot(x - along * dx, y - along * dy));
        if (covered > coverage[row * width + column]) coverage[row * width + column] = covered;
      }
    }
  }
  return { ...box, coverage };
}

/** Discs laid over one another, so that a pile is darker than a lone dot. */
export function dotMask(centres: Iterable<Point>, box: Box, radius: number, opacity: number): Mask {
  const { left, top, width, height } = box;
  const coverage = new Float32Array(width * height);
  const reach = radius + 0.5;
  for (const centre of centres) {
    const [x, y] = [centre[0] - left, centre[1] - top];
    for (let row = Math.max(0, Math.floor(y - reach)); row < Math.min(height, y + reach); row++) {
      for (let column = Math.max(0, Math.floor(x - reach)); column < Math.min(width, x + reach); column++) {
        const covered = Math.min(1, reach - Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2));
        const pixel = row * width + column;
        if (covered > 0) coverage[pixel] += (1 - coverage[pixel]) * covered * opacity;
      }
    }
  }
  return { ...box, coverage };
}
