// The estimators as the papers state them, sharing no code with the library.

const peaks = {
  gaussian: [1, 2, 3].map((dimension) => (2 * Math.PI) ** (-dimension / 2)),
  box: [1 / 2, 1 / Math.PI, 3 / (4 * Math.PI)],
  epanechnikov: [3 / 4, 2 / Math.PI, 15 / (8 * Math.PI)],
  quartic: [15 / 16, 3 / Math.PI, 105 / (32 * Math.PI)],
};

/** κ(u) / κ(0) at |u|² = `squared`, by the kernel's name. */
export const profiles = {
  gaussian: (squared) => Math.exp(-squared / 2),
  box: (squared) => (squared <= 1 ? 1 : 0),
  epanechnikov: (squared) => Math.max(0, 1 - squared),
  quartic: (squared) => Math.max(0, 1 - squared) ** 2,
};

/** Σⱼ weightⱼ · k_{h·factorⱼ}(xᵢ − xⱼ) at each of the points, with no edge correction. */
export function plainSums({ x, y, z, weight }, bandwidth, { kernel = 'gaussian', factors } = {}) {
  const axes = [x, y, z].filter(Boolean);
  return Array.from(x, (_, i) => {
    let total = 0;
    for (let j = 0; j < x.length; j++) {
      const width = bandwidth * (factors?.[j] ?? 1);
      let squared = 0;
      for (const axis of axes) squared += ((axis[i] - axis[j]) / width) ** 2;
      total += ((weight?.[j] ?? 1) * profiles[kernel](squared)) / width ** axes.length;
    }
    return total * peaks[kernel][axes.length - 1];
  });
}

/** Cronie and Van Lieshout's T(h). */
export const reciprocalSum = (columns, bandwidth, options) =>
  plainSums(columns, bandwidth, options).reduce(
    (total, sum, i) => total + (columns.weight?.[i] ?? 1) / sum,
    0,
  );
