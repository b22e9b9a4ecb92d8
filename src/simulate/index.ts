/**
 * Point processes, random fields and squared errors.
 * @module lambdahat/simulate
 */
export {
  logGaussianCox,
  type LogGaussianCoxOptions,
  type LogGaussianCoxPattern,
} from './log-gaussian-cox.js';
export { maternCluster, type MaternClusterOptions } from './matern-cluster.js';
export { maternHardCore, type MaternHardCoreOptions } from './matern-hard-core.js';
export { type PoissonOptions, poissonProcess } from './poisson.js';
export { gaussianField, type GaussianFieldOptions, type GaussianFieldResult } from './random-field.js';
export type { Region, SimulationOptions } from './simulation.js';
export type { SimulatedPattern } from './simulated-pattern.js';
export { integratedSquaredError, type SquaredErrorOptions } from './squared-error.js';
export type { Surface } from './surface.js';
export { thin, type ThinOptions } from './thin.js';
