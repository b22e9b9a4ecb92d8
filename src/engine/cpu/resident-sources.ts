import { leafSize } from '../../geometry/leaf-size.js';
import { levelStarts } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import type { Control } from '../backend.js';
import { type AmplitudeSummary, fillAmplitudes } from '../plan/amplitudes.js';
import { bandsOf } from '../plan/bands.js';
import { buildMomentTree, nodeLength } from '../plan/moment-tree.js';
import type { Sources } from '../sources.js';
import type { Workspace } from './workspace.js';

type Axes = readonly [x: number, y: number, z: number];

/** The addresses of x, y and z. A line gets a y of zeros, and z is 0 where there is none. */
export async function loadAxes(
  workspace: Workspace,
  { axes }: Points,
  length: number,
  control: Control,
): Promise<Axes> {
  const load = (a: number): Promise<number> => workspace.load(length, control, axes[a]);
  return [await load(0), await load(1), axes.length > 2 ? await load(2) : 0];
}

/** Sources laid out at the bottom of a workspace, where they stay for a whole sweep. */
export class ResidentSources {
  /** The number of sources, filled up with weightless ones to whole leaves. */
  readonly padded: number;
  axes!: Axes;
  summary!: AmplitudeSummary;
  private readonly starts: number[];
  private readonly addresses: Record<'amplitudes' | 'sharpness' | 'levels' | 'nodes' | 'order', number>;
  private tree?: { moments: boolean };
  private hasOrder = false;

  private constructor(
    private readonly workspace: Workspace,
    readonly sources: Sources,
  ) {
    const { count } = sources.points;
    this.padded = Math.ceil(count / leafSize) * leafSize;
    this.starts = levelStarts(count);
    this.addresses = {
      amplitudes: workspace.allocate(this.padded),
      sharpness: workspace.allocate(this.padded),
      levels: workspace.copyIntegers(this.starts),
      // These are filled on first use: pages that are never touched take no memory.
      nodes: workspace.allocate(this.starts.at(-1)! * nodeLength()),
      order: workspace.allocate(sources.scales ? count / 2 : 0),
    };
  }

  /** Takes the workspace over. */
  static async load(workspace: Workspace, sources: Sources, control: Control): Promise<ResidentSources> {
    workspace.clear();
    const resident = new ResidentSources(workspace, sources);
    resident.axes = await loadAxes(workspace, sources.points, resident.padded, control);
    const [amplitudes, sharpness] = resident.scalings().map((each) => each.fill(0, sources.points.count));
    resident.summary = await fillAmplitudes(sources, amplitudes, sharpness, control);
    return resident;
  }

  /** Views of the amplitudes and the sharpness. */
  scalings(): Float64Array[] {
    return [this.addresses.amplitudes, this.addresses.sharpness].map((at) =>
      this.workspace.view(at, this.padded),
    );
  }

  select(values: number, channels: number): void {
    const { amplitudes, sharpness } = this.addresses;
    this.workspace.loops.setSources(...this.axes, amplitudes, sharpness, values, channels);
  }

  async selectTree(moments: boolean, control: Control): Promise<void> {
    const { workspace, starts, addresses } = this;
    if (!this.tree || (moments && !this.tree.moments)) {
      const [amplitudes, sharpness] = this.scalings();
      const nodes = workspace.view(addresses.nodes, starts.at(-1)! * nodeLength());
      await buildMomentTree(nodes, this.sources.points, amplitudes, sharpness, control, moments);
      this.tree = { moments };
    }
    workspace.loops.setTree(
      addresses.nodes,
      addresses.levels,
      starts.length - 1,
      nodeLength(this.tree.moments),
    );
  }

  /** The address of the sources' order by band. */
  async bandOrder(control: Control): Promise<number> {
    if (!this.hasOrder) {
      const order = (await bandsOf(this.sources, control)).order!;
      new Uint32Array(this.workspace.loops.memory.buffer, this.addresses.order, order.length).set(order);
      this.hasOrder = true;
    }
    return this.addresses.order;
  }
}
