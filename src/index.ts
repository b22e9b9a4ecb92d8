/**
 * Patterns, estimators and tests.
 * @module lambdahat
 */
export {
  selectBandwidth,
  type SelectBandwidthOptions,
  type SelectBandwidthResult,
} from './estimators/select-bandwidth.js';
export type { BandwidthMethod } from './bandwidth/selectors.js';
export type { SumAlgorithm, BackendName } from './engine/backend.js';
export { release } from './engine/release.js';
export type { RunOptions, RunResult } from './engine/run-job.js';
export type { AdaptiveOptions } from './model/adaptation.js';
export {
  covariateIntensity,
  covariateIntensityAt,
  type CovariateIntensityAtOptions,
  type CovariateIntensityAtResult,
  type CovariateIntensityOptions,
  type CovariateIntensityResult,
} from './estimators/covariate/covariate-intensity.js';
export type { ClassSummary } from './estimators/covariate/summary.js';
export type { MultiscaleOptions } from './bandwidth/multiscale/options.js';
export type { MixturePart } from './model/mixture-summary.js';
export {
  fitIntensity,
  type FitIntensityOptions,
  type IntensityModel,
  type ModelAtOptions,
  type ModelRasterOptions,
  intensity,
  intensityAt,
  type IntensityAtOptions,
  type IntensityAtResult,
  type IntensityOptions,
  type IntensityResult,
} from './estimators/intensity.js';
export type { Moment, TimeOptions, TimeUnit } from './estimators/moment.js';
export {
  relativeRisk,
  relativeRiskAt,
  type RelativeRiskAtOptions,
  type RelativeRiskAtResult,
  type RelativeRiskOptions,
  type RelativeRiskResult,
} from './estimators/risk/relative-risk.js';
export type { EdgeCorrection } from './model/kernel-estimate.js';
export {
  kernelMean,
  kernelMeanAt,
  type KernelMeanAtOptions,
  type KernelMeanAtResult,
  type KernelMeanOptions,
  type KernelMeanResult,
} from './estimators/kernel-mean.js';
export {
  quadratCounts,
  type QuadratCountsOptions,
  type QuadratCountsResult,
} from './estimators/tessellation/quadrat-counts.js';
export {
  tessellationIntensity,
  tessellationIntensityAt,
  type TessellationIntensityAtOptions,
  type TessellationIntensityAtResult,
  type TessellationIntensityOptions,
  type TessellationIntensityResult,
} from './estimators/tessellation/tessellation-intensity.js';
export {
  typeProbabilities,
  typeProbabilitiesAt,
  type TypeProbabilitiesAtOptions,
  type TypeProbabilitiesAtResult,
  type TypeProbabilitiesOptions,
  type TypeProbabilitiesResult,
} from './estimators/types/type-probabilities.js';
export type { BandwidthMatrix } from './model/whitening.js';
export {
  bootstrapIntensity,
  bootstrapIntensityAt,
  type BootstrapIntensityAtOptions,
  type BootstrapIntensityAtResult,
  type BootstrapIntensityOptions,
  type BootstrapIntensityResult,
} from './inference/bootstrap.js';
export {
  inhomogeneousK,
  type InhomogeneousKOptions,
  type InhomogeneousKResult,
} from './inference/inhomogeneous-k.js';
export type { KEnvelope } from './inference/k-envelope.js';
export {
  segregationTest,
  type SegregationTestOptions,
  type SegregationTestResult,
} from './inference/segregation-test.js';
export {
  temporalChangeTest,
  type TemporalChangeTestOptions,
  type TemporalChangeTestResult,
} from './inference/temporal-change-test.js';
export type { KernelOption } from './kernels/kernel.js';
export type { Where } from './estimators/where.js';
export type { PointColumns, PointData, Time } from './pattern/input/point-data.js';
export type { LocationsInput } from './pattern/locations.js';
export { type PatternOptions, pointPattern } from './pattern/point-pattern.js';
export type { PatternColumns, PointPattern } from './pattern/public-pattern.js';
export type { WindowInput } from './geometry/window/read-window.js';
export type { RasterInput } from './raster/check-raster.js';
export type { GridOptions } from './raster/grid-options.js';
export type { Raster } from './raster/raster.js';
export type { Extent } from './geometry/extent.js';
export { type ErrorCode, LambdahatError, type Warning } from './support/errors.js';
export { limits } from './support/limits.js';
