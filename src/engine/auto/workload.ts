/** The kinds of work whose cost is known. */
export type Task = keyof typeof taskCosts;

/** What a call is about to do. */
export interface Workload {
  /** How many times each task is done over all the points. */
  readonly tasks: Partial<Record<Task, number>>;
  /** The cells or places of all its results. */
  readonly targets: number;
  /** Simulated patterns, each of which a device would have to be sent. */
  readonly newPatterns?: number;
}

/** Kernel values a millisecond, and the time for the smallest work to come back from the device. */
export interface Speeds {
  readonly device: number;
  readonly host: number;
  readonly roundTripMs: number;
}

/** What a device has already. */
export interface Readiness {
  readonly compiled: ReadonlySet<string>;
  readonly hasPoints: boolean;
}

interface Cost {
  /** Nanoseconds a point on `cpu`, on a host of `usualHostSpeed`. */
  readonly cpuNs: number;
  /** The share of that time which the host still spends on `webgpu`. */
  readonly hostShare: number;
  /** The device's work for a point, in the probe's kernel values. */
  readonly deviceValues: number;
  readonly readbacks: number;
}

/**
 * The estimates that 'auto' goes by. Check `cpuNs`, `hostShare` and `readbacks` by the benchmark's `host/` cases.
 * `deviceValues` is a software adapter's time for the task, times its speed in the probe.
 */
const taskCosts = {
  /** One Gaussian of a given bandwidth, summed on a grid. */
  raster: { cpuNs: 10, hostShare: 0.15, deviceValues: 100, readbacks: 1 },
  /** Any other sum at one bandwidth: at the points, or with scales, or of a Beta kernel. */
  sum: { cpuNs: 200, hostShare: 0.3, deviceValues: 500, readbacks: 1 },
  /** One search for Cronie and Van Lieshout's bandwidth. */
  search: { cpuNs: 300, hostShare: 0.3, deviceValues: 800, readbacks: 3 },
  likelihood: { cpuNs: 5500, hostShare: 0.2, deviceValues: 35_000, readbacks: 5 },
  multiscale: { cpuNs: 1000, hostShare: 0.25, deviceValues: 5000, readbacks: 3 },
} satisfies Record<string, Cost>;
/** The same for each cell or place of a result. */
const targetCost: Cost = { cpuNs: 30, hostShare: 0.5, deviceValues: 50, readbacks: 0 };
/** Sorting, encoding and sending a point. */
const uploadNs = 40;
/** Kernel values a millisecond on the host that these figures are meant for. */
export const usualHostSpeed = 7e4;
/** Allowances, not measurements: compiling the known-answer check, and then the shaders of each task. */
const compileMs = { check: 200, task: 100 };
/** The probe flatters a GPU, whose real passes branch and contend for memory. An allowance too. */
const probeFlattery = 3;

/** The milliseconds that `webgpu` is expected to save against `cpu`. Negative where it would lose. */
export function expectedSavingMs(
  { tasks, targets, newPatterns = 0 }: Workload,
  points: number,
  speeds: Speeds,
  { compiled, hasPoints }: Readiness,
): number {
  const hostMs = (ns: number): number => (1e-6 * ns * usualHostSpeed) / speeds.host;
  const saving = ({ cpuNs, hostShare, deviceValues, readbacks }: Cost, count: number): number =>
    hostMs(count * cpuNs * (1 - hostShare)) -
    (count * deviceValues * probeFlattery) / speeds.device -
    readbacks * speeds.roundTripMs;

  let total = saving(targetCost, targets) - hostMs(uploadNs * points * (newPatterns + (hasPoints ? 0 : 1)));
  if (compiled.size === 0) total -= compileMs.check;
  for (const [task, times] of tasksOf(tasks))
    total += times * saving(taskCosts[task], points) - (compiled.has(task) ? 0 : compileMs.task);
  return total;
}

/** The tasks that are done at all, with how often. */
export const tasksOf = (tasks: Workload['tasks']): [Task, number][] =>
  (Object.entries(tasks) as [Task, number][]).filter(([, times]) => times > 0);
