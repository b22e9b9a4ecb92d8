import type { Points } from '../../pattern/points.js';
import type { Control, Sources } from '../backend.js';
import { bandsOf } from '../plan/bands.js';
import { fillHeights, type HeightSummary } from '../plan/heights.js';
import { buildMomentTree, leafSize, levelStarts, nodeLength } from '../plan/moment-tree.js';
import type { Workspace } from './workspace.js';

/** The addresses of x, y and z. A line gets a y of zeros, and z is 0 where there is none. */
export function copyAxes(
  workspace: Workspace,
  { axes, count }: Points,
  length = count,
): [number, number, number] {
  const [x, y, z] = axes.map((axis) => workspace.copy(axis, length));
  return [x, y ?? workspace.zeros(length), z ?? 0];
}

/** Sources laid out at the bottom of a workspace, where they stay for a whole sweep. */
export class ResidentSources {
  readonly axes: readonly [number, number, number];
  readonly heights: number;
  readonly summary: HeightSummary;
  /** The number of sources, filled up with weightless ones to whole leaves. */
  readonly padded: number;
  private readonly sharpness: number;
  private readonly nodes: number;
  private readonly levels: number;
  private readonly order: number;
  private hasTree = false;
  private hasOrder = false;

  constructor(
    private readonly workspace: Workspace,
    readonly sources: Sources,
  ) {
    const { count } = sources.points;
    const padded = (this.padded = Math.ceil(count / leafSize) * leafSize);
    workspace.clear();
    this.axes = copyAxes(workspace, sources.points, padded);
    [this.heights, this.sharpness] = [workspace.allocate(padded), workspace.allocate(padded)];
    const [heights, sharpness] = [this.heights, this.sharpness].map((at) =>
      workspace.view(at, padded).fill(0, count),
    );
    this.summary = fillHeights(sources, heights, sharpness);
    // Reserved now and filled on first use: pages that are never touched take no memory.
    const starts = levelStarts(count);
    this.levels = workspace.copyIntegers(starts);
    this.nodes = workspace.allocate(starts.at(-1)! * nodeLength);
    this.order = workspace.allocate(sources.scales ? count / 2 : 0);
  }

  holds({ points, weights, scales }: Sources): boolean {
    return (
      points === this.sources.points && weights === this.sources.weights && scales === this.sources.scales
    );
  }

  select(values = 0, channels = 0): void {
    this.workspace.loops.setSources(...this.axes, this.heights, this.sharpness, values, channels);
  }

  async selectTree(control: Control): Promise<void> {
    const { workspace, padded } = this;
    const { points } = this.sources;
    const starts = levelStarts(points.count);
    if (!this.hasTree) {
      const nodes = workspace.view(this.nodes, starts.at(-1)! * nodeLength).fill(0);
      await buildMomentTree(
        nodes,
        points,
        workspace.view(this.heights, padded),
        workspace.view(this.sharpness, padded),
        control,
      );
      this.hasTree = true;
    }
    workspace.loops.setTree(this.nodes, this.levels, starts.length - 1);
  }

  /** The address of the sources' order by band. */
  bandOrder(): number {
    if (!this.hasOrder) {
      const order = bandsOf(this.sources).order!;
      new Uint32Array(this.workspace.loops.memory.buffer, this.order, order.length).set(order);
      this.hasOrder = true;
    }
    return this.order;
  }
}
