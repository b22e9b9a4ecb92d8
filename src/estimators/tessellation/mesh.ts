import { incircle, orient2d } from 'robust-predicates';

export const nextEdge = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previousEdge = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1);

/** Far above the rounding of the sheared test, so that an edge and its flip never both seem wrong. */
const shearMargin = 1e-12;

/**
 * A Delaunay triangulation in d3-delaunay's layout, which can grow by one site at a time. Half-edge e leaves
 * site `starts[e]`, three in a row make an anticlockwise triangle, and `twins[e]` is −1 on the convex hull.
 * Every decision rests on an exact predicate, so no walk can cycle and no site is lost.
 */
export class Mesh {
  readonly starts: Int32Array;
  readonly twins: Int32Array;
  edgeCount = 0;
  /** Half-edges that may not be Delaunay. */
  private readonly suspects: number[] = [];
  /** Where the next walk begins. */
  private recent = 0;

  constructor(
    readonly x: Float64Array,
    readonly y: Float64Array,
  ) {
    this.starts = new Int32Array(6 * x.length);
    this.twins = new Int32Array(6 * x.length);
  }

  /** Twice the area of the triangle between a half-edge and a place: positive on its left, zero on its line. */
  side(edge: number, atX: number, atY: number): number {
    const { x, y, starts } = this;
    const from = starts[edge];
    const to = starts[nextEdge(edge)];
    return orient2d(x[to], y[to], x[from], y[from], atX, atY);
  }

  /** The area of the triangle that a half-edge belongs to. */
  area(edge: number): number {
    const opposite = this.starts[previousEdge(edge)];
    return this.side(edge, this.x[opposite], this.y[opposite]) / 2;
  }

  /** Begins with the given triangles and makes them exactly Delaunay. False, and no use, if one is inside out. */
  adopt(starts: ArrayLike<number>, twins: ArrayLike<number>): boolean {
    this.starts.set(starts);
    this.twins.set(twins);
    this.edgeCount = starts.length;
    for (let edge = 0; edge < this.edgeCount; edge += 3) if (!(this.area(edge) > 0)) return false;
    for (let edge = 0; edge < this.edgeCount; edge++) this.suspects.push(edge);
    this.settle(true);
    return true;
  }

  /** The first half-edge of a triangle that holds the place or, outside the hull, ~e for a hull edge e that faces it. */
  locate(x: number, y: number): number {
    for (let entered = -1, first = this.recent; ; first = entered - (entered % 3)) {
      let edge = first;
      while (edge < first + 3 && (edge === entered || this.side(edge, x, y) >= 0)) edge++;
      this.recent = first;
      if (edge === first + 3) return first;
      entered = this.twins[edge];
      if (entered < 0) return ~edge;
    }
  }

  /** Adds a site and returns it, or returns the site that is in its place already. */
  insert(site: number): number {
    const { x, y, starts, twins } = this;
    const found = this.locate(x[site], y[site]);
    if (found < 0) this.extend(~found, site);
    else {
      let hullEdge = -1;
      for (let edge = found; edge < found + 3; edge++) {
        if (x[starts[edge]] === x[site] && y[starts[edge]] === y[site]) return starts[edge];
        if (twins[edge] < 0 && this.side(edge, x[site], y[site]) === 0) hullEdge = edge;
      }
      this.split(hullEdge < 0 ? found : hullEdge, site, hullEdge >= 0);
    }
    this.settle(false);
    return site;
  }

  private link(edge: number, twin: number): void {
    this.twins[edge] = twin;
    if (twin >= 0) this.twins[twin] = edge;
  }

  /** A triangle from the half-edge `from` → `to`, whose twin is `base`, to a new site. */
  private addTriangle(from: number, to: number, site: number, base: number): number {
    const edge = this.edgeCount;
    this.edgeCount += 3;
    this.starts[edge] = from;
    this.starts[edge + 1] = to;
    this.starts[edge + 2] = site;
    this.link(edge, base);
    this.twins[edge + 1] = this.twins[edge + 2] = -1;
    this.suspects.push(edge);
    return edge;
  }

  /** Joins a site to the corners of the triangle that holds it. One on an inner edge leaves a flat triangle to flip. */
  private split(edge: number, site: number, onEdge: boolean): void {
    const { starts, twins } = this;
    const before = previousEdge(edge);
    const corner = starts[edge];
    starts[edge] = site;
    this.suspects.push(nextEdge(edge));
    const second = this.addTriangle(starts[before], corner, site, twins[before]);
    this.link(second + 2, before);
    if (onEdge) return;
    const third = this.addTriangle(corner, starts[nextEdge(edge)], site, twins[edge]);
    this.link(third + 1, edge);
    this.link(third + 2, second + 1);
  }

  /** Joins a site outside the hull to every hull edge that faces it, `facing` among them. */
  private extend(facing: number, site: number): void {
    const { starts, twins } = this;
    const cover = (edge: number): number =>
      this.addTriangle(starts[nextEdge(edge)], starts[edge], site, edge);
    const first = cover(facing);
    for (const [turn, inner, outer] of [
      [nextEdge, 1, 2],
      [previousEdge, 2, 1],
    ] as const) {
      for (let open = first + outer; ;) {
        let hullEdge = turn(open);
        while (twins[hullEdge] >= 0) hullEdge = turn(twins[hullEdge]);
        if (this.side(hullEdge, this.x[site], this.y[site]) >= 0) break;
        const added = cover(hullEdge);
        this.link(added + inner, open);
        open = added + outer;
      }
    }
  }

  /** Whether d lies within the circle through a, b and c. */
  private encircles(a: number, b: number, c: number, d: number): boolean {
    const { x, y } = this;
    const inside = incircle(x[a], y[a], x[b], y[b], x[c], y[c], x[d], y[d]);
    if (inside !== 0) return inside > 0;
    // On the circle, decide as if the plane were sheared a little: all a lattice's diagonals then run one
    // way, and its estimate is level.
    const [ax, bx, cx] = [x[a] - x[d], x[b] - x[d], x[c] - x[d]];
    const [ay, by, cy] = [y[a] - y[d], y[b] - y[d], y[c] - y[d]];
    const sheared =
      ax * ay * (bx * cy - cx * by) + bx * by * (cx * ay - ax * cy) + cx * cy * (ax * by - bx * ay);
    return sheared > shearMargin * (ax * ax + bx * bx + cx * cx) * (ay * ay + by * by + cy * cy);
  }

  /** Lawson's flips. After an insertion, only the edges that face the new site can go wrong, not `everywhere`. */
  private settle(everywhere: boolean): void {
    const { starts, twins, suspects } = this;
    while (suspects.length > 0) {
      const edge = suspects.pop()!;
      const twin = twins[edge];
      if (twin < 0) continue;
      const before = previousEdge(edge);
      const beyond = previousEdge(twin);
      if (!this.encircles(starts[edge], starts[twin], starts[before], starts[beyond])) continue;
      starts[edge] = starts[beyond];
      starts[twin] = starts[before];
      this.link(edge, twins[beyond]);
      this.link(twin, twins[before]);
      this.link(before, beyond);
      suspects.push(edge, nextEdge(twin));
      if (everywhere) suspects.push(twin, nextEdge(edge));
    }
  }
}
