import { sum } from '../../support/arrays.js';

/** What a submission should take: long enough to fill a GPU, short enough to share it with the page. */
export const submissionMs = 20;
/** Fewer workgroups than this leave most of a GPU idle. */
const fewestGroups = 256;
/** A dispatch may run this long in order to have that many. Windows resets a GPU after 2 s. */
const longestDispatchMs = 100;
/** Kernel values a millisecond until a shader has been timed: a slow adapter of each kind. */
const firstSpeeds = { hardware: 5e6, software: 1.7e6 };
/** The most that one timing may raise a speed by, as a timing can come out short by chance. */
const mostGain = 2;

/** The kernel values of one submission, by the label of the shader that works them out. */
export type Load = ReadonlyMap<string, number>;

/** How fast one device runs each shader, learnt from its submissions. It decides where work is cut, and nothing else. */
export class ShaderTimes {
  private readonly speeds = new Map<string, number>();

  constructor(private readonly kind: keyof typeof firstSpeeds) {}

  /** The time for `work` kernel values. */
  expectedMs(label: string, work: number): number {
    return work / this.speedOf(label);
  }

  totalMs(load: Load): number {
    return sum([...load].map(([label, work]) => this.expectedMs(label, work)));
  }

  /** The most workgroups that one dispatch should have, where each does `work`. */
  mostGroups(label: string, work: number): number {
    const groupMs = this.expectedMs(label, work);
    const filling = Math.min(fewestGroups, longestDispatchMs / groupMs);
    return Math.ceil(Math.max(submissionMs / groupMs, filling));
  }

  /**
   * Takes in a finished submission. A busy host hears of the end late, so the true time lies between
   * how long it waited and how long had elapsed.
   */
  learn(load: Load, waitedMs: number, elapsedMs: number): void {
    const expected = this.totalMs(load);
    // The time of a short submission is mostly the round trip.
    if (Math.max(expected, waitedMs) < submissionMs / 2 || expected === 0) return;
    const taken = Math.min(Math.max(expected, waitedMs), elapsedMs);
    const gain = Math.min(mostGain, expected / taken);
    for (const [label, work] of load) {
      const share = this.expectedMs(label, work) / expected;
      this.speeds.set(label, this.speedOf(label) * gain ** share);
    }
  }

  private speedOf(label: string): number {
    return this.speeds.get(label) ?? firstSpeeds[this.kind];
  }
}
