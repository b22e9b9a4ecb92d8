export * from './gaussian-field.js';
export * from './log-gaussian-cox.js';
export * from './matern-cluster.js';
export * from './matern-hard-core.js';
export * from './poisson.js';
export type { Region, SimulatedPattern, SimulationOptions } from './simulation.js';
export * from './squared-error.js';
export type { Surface } from './surface.js';
export * from './thin.js';
