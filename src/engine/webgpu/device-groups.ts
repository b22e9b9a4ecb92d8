import { fitGroups } from '../../generated/shaders.js';
import type { Pace } from '../../support/pace.js';
import { type GroupLadder, stepsPerRung } from '../ladder-steps.js';
import { encodePlaces, type Frame, placeBytes, windowFrame } from './frame.js';
import type { Gpu } from './gpu.js';

/** One row of the table that shaders/include/groups.wgsl calls `Term`, less what follows from its rung. */
export interface Term {
  readonly rung: number;
  readonly column?: number;
  readonly ends?: boolean;
  readonly floor: number;
}

/** Trees side by side, which are fitted anew for one run of terms after another. */
export interface Forest {
  readonly centres: GPUBuffer;
  readonly bodies: GPUBuffer;
}

/** The levels that one pass of shaders/fit-groups.wgsl goes through. */
const levelsPerPass = 4;
const bodyBytes = 12;
/** A walk passes over some tens of nodes, each of which may add this share of the tolerance. */
export const negligibleShare = 1 / 256;
/** About how many kernel values a walk costs, by the dimension. */
export const walkWork = [0, 300, 2000, 15_000];

export const bytesPerTree = ({ tree: { points } }: GroupLadder): number =>
  2 * points.count * placeBytes(points);

/** A ladder's tree on the device. Its points and diagonals stay there for the later steps of the fit. */
export class DeviceGroups {
  readonly count: number;
  readonly frame: Frame;
  readonly variant: { readonly spatial: boolean };
  readonly diagonals: GPUBuffer;
  private readonly places: GPUBuffer;

  constructor(
    readonly gpu: Gpu,
    readonly ladder: GroupLadder,
  ) {
    const { tree, window } = ladder;
    this.count = tree.points.count;
    this.frame = windowFrame(window);
    this.variant = { spatial: tree.points.axes.length === 3 };
    this.diagonals = gpu.keep(tree, 'diagonals', () => tree.diagonals);
    this.places = gpu.keep(tree, 'places', () => encodePlaces(tree.points, this.frame));
  }

  uploadTerms(terms: readonly Term[]): GPUBuffer {
    const { widest, mergeSpan } = this.ladder;
    const rows = terms.flatMap(({ rung, column = -1, ends = false, floor }) => {
      const inverseBandwidth = (this.frame.unit / widest) * 2 ** rung;
      return [rung, column, Number(ends), mergeSpan / 2 ** rung, inverseBandwidth, floor];
    });
    return this.gpu.upload('terms', new Float32Array(rows));
  }

  forest(trees: number): Forest {
    return {
      centres: this.gpu.zeros('group centres', trees * bytesPerTree(this.ladder)),
      bodies: this.gpu.zeros('groups', trees * 2 * this.count * bodyBytes),
    };
  }

  /** Fits a tree for each of `trees` terms from `firstTerm` on. */
  async fit(
    { centres, bodies }: Forest,
    { terms, weights, levels }: Record<'terms' | 'weights' | 'levels', GPUBuffer>,
    { firstTerm, trees }: Record<'firstTerm' | 'trees', number>,
    pace: Pace,
  ): Promise<void> {
    const { gpu, count, variant } = this;
    for (let level = 0; level === 0 || 2 ** level < count; level += levelsPerPass) {
      const blocks = Math.ceil(count / 2 ** (level + levelsPerPass));
      const params = { count, level, blocks, firstTerm, rungsPerStep: 1 / stepsPerRung };
      const bindings = [terms, this.diagonals, centres, bodies, this.places, weights, levels];
      await gpu.run(
        { shader: fitGroups, variant, params, bindings, invocations: trees * blocks, work: 1000 },
        pace,
      );
    }
  }

  free(): void {
    this.gpu.free(this.diagonals, this.places);
  }
}
