// The longest stretch for which a large call keeps the event loop waiting. It bounds how late an abort can be.
import { bootstrapIntensity, intensity, intensityAt, pointPattern } from '../../src/index.js';
import { clustered, uniform } from '../patterns.js';
import { grid } from './common.js';

/** In milliseconds, and with the part of the call that runs before it returns its promise. */
async function longestStretch(call) {
  let [last, longest, running] = [performance.now(), 0, true];
  const turn = () => {
    const now = performance.now();
    [last, longest] = [now, Math.max(longest, now - last)];
    if (running) globalThis.setImmediate(turn);
  };
  turn();
  try {
    await call();
  } finally {
    running = false;
  }
  turn();
  return longest;
}

const fixed = { backend: 'cpu', bandwidth: 0.01 };
const calls = {
  adaptive: (pattern) => intensity(pattern, { backend: 'cpu', adaptive: true, grid }),
  bootstrap: (pattern) => bootstrapIntensity(pattern, { ...fixed, simulations: 2, seed: 1, grid }),
  at: (pattern, at) => intensityAt(pattern, { ...fixed, at }),
};

export const pauseCases = Object.entries(calls).map(([name, call]) => ({
  id: `pauses/${name}/2M`,
  hosts: ['node'],
  points: 2e6,
  setUp(count) {
    const [{ data, options }, places] = [clustered(count), uniform(count).data];
    let pattern;
    return {
      // A fresh pattern is still to be sorted.
      before: () => void (pattern = pointPattern(data, options)),
      run: async () => ({ stretch: await longestStretch(() => call(pattern, places)) }),
      note: ({ stretch }) => `${Math.round(stretch)} ms without a pause`,
    };
  },
}));
