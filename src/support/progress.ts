/**
 * The named stages of a call: what each costs beside the others, and about how many passes over the data it
 * makes. The figures are rough readings of the benchmark, and shape nothing but the progress bar.
 */
const stageSizes = {
  'pilot bandwidth': { cost: 7, passes: 16 },
  pilot: { cost: 2, passes: 2 },
  bandwidth: { cost: 8, passes: 16 },
  mixture: { cost: 8, passes: 200 },
  'null model': { cost: 8, passes: 0 },
  covariates: { cost: 4, passes: 4 },
  tessellation: { cost: 7, passes: 2 },
  curve: { cost: 1, passes: 2 },
  estimate: { cost: 3, passes: 2 },
  raster: { cost: 3, passes: 2 },
  pairs: { cost: 8, passes: 2 },
  simulations: { cost: 200, passes: 4 },
};

export type Stage = keyof typeof stageSizes;

/** A stretch of the bar, which runs from 0 to 1. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
}

/** Shares out the progress bar among stages, rounds and passes, so that methods need only name their stages. */
export class Progress {
  stage: Stage = 'estimate';
  /** What is left of the current stage or round. */
  private from = 0;
  private to = 1;
  private inRounds = false;

  /** `stages` are those that the call may go through, in order. It is free to skip any. */
  constructor(private stages: readonly Stage[]) {}

  /** Where the work that has been handed out ends. */
  get reached(): number {
    return this.from;
  }

  /** A method that another uses as one of its steps begins stages too. Those count as the outer one's work. */
  begin(stage: Stage): void {
    const index = this.stages.indexOf(stage);
    if (index < 0 || this.inRounds) return;
    const costLeft = this.stages.slice(index).reduce((sum, each) => sum + stageSizes[each].cost, 0);
    if (this.to < 1) this.from = this.to;
    this.to = this.from + ((1 - this.from) * stageSizes[stage].cost) / costLeft;
    this.stage = stage;
    this.stages = this.stages.slice(index + 1);
  }

  /** How many passes will come is not known, so each takes the same share of what is left. */
  nextPass(): Stretch {
    const { from } = this;
    this.from += ((this.to - from) * 2) / (stageSizes[this.stage].passes + 2);
    return { from, to: this.from };
  }

  /** Takes back the passes since it had `reached` this, for work that was offered and declined. */
  rewind(reached: number): void {
    this.from = reached;
  }

  /** Counts 0, `step`, 2 · `step`, … below `count`, and shares out the rest of the stage evenly among them. */
  *rounds(count: number, step = 1): Generator<number> {
    const { from, to, inRounds } = this;
    const at = (index: number): number => from + (to - from) * Math.min(1, index / count);
    this.inRounds = true;
    try {
      for (let index = 0; index < count; index += step) {
        [this.from, this.to] = [at(index), at(index + step)];
        yield index;
      }
    } finally {
      [this.from, this.to, this.inRounds] = [this.to, to, inRounds];
    }
  }
}
