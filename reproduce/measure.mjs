import { intensity } from 'lambdahat';
import { integratedSquaredError } from 'lambdahat/simulate';

/** spatstat's default raster, on which the published errors were presumably taken. */
export const common = { backend: 'cpu', grid: { width: 128, height: 128 } };

/** A kernel estimate's integrated squared error over the expected number of points, and its bandwidth. */
export async function measure(pattern, truth, options) {
  const map = await intensity(pattern, { ...common, ...options });
  return { error: integratedSquaredError(map, truth.at) / truth.expected, bandwidth: map.bandwidth };
}
