import { checkNames, numberBetween, oneOf } from '../support/options.js';
import { logGamma } from '../support/special.js';

export type KernelOption = 'gaussian' | 'box' | 'epanechnikov' | 'quartic' | { readonly beta: number };

/** A radial kernel: the Gaussian, or (1 − |u|²)^γ on the closed unit ball. */
export type Kernel = { readonly kind: 'gaussian' } | { readonly kind: 'beta'; readonly gamma: number };

export const gaussian: Kernel = { kind: 'gaussian' };

const betaNames = ['box', 'epanechnikov', 'quartic'] as const;

export function resolveKernel(option: unknown = 'gaussian'): Kernel {
  if (typeof option === 'object' && option !== null) {
    checkNames(option, ['beta'], 'kernel');
    return { kind: 'beta', gamma: numberBetween('kernel.beta', (option as { beta: unknown }).beta, 0, 100) };
  }
  const name = oneOf('kernel', option, ['gaussian', ...betaNames]);
  return name === 'gaussian' ? gaussian : { kind: 'beta', gamma: betaNames.indexOf(name) };
}

/** κ(0). The kernel is this times its profile. */
export function kernelPeak(kernel: Kernel, dimension: number): number {
  const half = dimension / 2;
  if (kernel.kind === 'gaussian') return (2 * Math.PI) ** -half;
  return Math.exp(logGamma(half + kernel.gamma + 1) - logGamma(kernel.gamma + 1)) / Math.PI ** half;
}

/** κ(u) / κ(0) at |u|² = `squared`. */
export function kernelProfile(kernel: Kernel, squared: number): number {
  if (kernel.kind === 'gaussian') return Math.exp(-squared / 2);
  return squared <= 1 ? (1 - squared) ** kernel.gamma : 0;
}

/** The standard deviation along one axis, at bandwidth 1. */
export function kernelDeviation(kernel: Kernel, dimension: number): number {
  return kernel.kind === 'gaussian' ? 1 : 1 / Math.sqrt(dimension + 2 * kernel.gamma + 2);
}

/** The planar kernel's mass within a radius whose square is `squared`. */
export function massWithin(kernel: Kernel, squared: number): number {
  if (kernel.kind === 'gaussian') return -Math.expm1(-squared / 2);
  return squared < 1 ? -Math.expm1((kernel.gamma + 1) * Math.log1p(-squared)) : 1;
}

/** The distance in bandwidths at which a Gaussian of the kernel's spread has fallen to `share` of its peak. */
export function tailRadius(share: number, kernel = gaussian, dimension = 2): number {
  const radius = kernelDeviation(kernel, dimension) * Math.sqrt(-2 * Math.log(share));
  return kernel.kind === 'beta' ? Math.min(1, radius) : radius;
}
