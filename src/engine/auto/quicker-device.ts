import type { Points } from '../../geometry/points.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { existingOwnDevice, hasHardwareAdapter, ownDevice } from '../webgpu/device.js';
import { isSoftware } from '../webgpu/is-software.js';
import {
  expectedSavingMs,
  type Readiness,
  type Speeds,
  tasksOf,
  usualHostSpeed,
  type Workload,
} from './workload.js';

/** What earlier calls have shown of a device, or left on it. */
interface History {
  speeds?: Promise<Speeds>;
  readonly compiled: Set<string>;
  lastPoints?: WeakRef<Points>;
}

/** No device does better, so a job that would not gain by this one is spared looking at any. */
const ideal: Speeds = { device: Infinity, host: usualHostSpeed, roundTripMs: 1 };
/** About what it costs to time a device. */
const measuringMs = 50;

const histories = cacheSlot<GPUDevice, History>();
const historyOf = (device: GPUDevice): History => cached(histories, device, () => ({ compiled: new Set() }));

function readinessOf(history: History | undefined, points: Points): Readiness {
  return { compiled: history?.compiled ?? new Set(), hasPoints: history?.lastPoints?.deref() === points };
}

/** Notes that a call runs on a device, which then has its shaders and its points. */
export function noteUse(device: GPUDevice, workload: Workload | undefined, points: Points): void {
  const history = historyOf(device);
  history.lastPoints = new WeakRef(points);
  for (const [task] of tasksOf(workload?.tasks ?? {})) history.compiled.add(task);
}

/** The given device or the library's own, if it is hardware and is expected to beat the CPU at this workload. */
export async function quickerDevice(
  given: GPUDevice | undefined,
  workload: Workload,
  points: Points,
): Promise<GPUDevice | undefined> {
  const known = given ?? (await existingOwnDevice());
  const past = known && histories.get(known);
  const readiness = readinessOf(past, points);
  const saving = (speeds: Speeds): number => expectedSavingMs(workload, points.count, speeds, readiness);
  if (!past?.speeds && saving(ideal) < measuringMs) return undefined;
  if (given ? isSoftware(given.adapterInfo) : !(await hasHardwareAdapter())) return undefined;

  const device = known ?? (await ownDevice());
  const history = historyOf(device);
  history.speeds ??= import('./measure-speeds.js')
    .then(({ measureSpeeds }) => measureSpeeds(device))
    .catch((error: unknown) => {
      history.speeds = undefined;
      throw error;
    });
  return saving(await history.speeds) > 0 ? device : undefined;
}
