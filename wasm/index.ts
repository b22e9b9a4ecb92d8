// The CPU back end's hot loops, in AssemblyScript with 128-bit SIMD over float64.
// The host lays out all arrays; pointers are byte offsets, and nothing here allocates.
export { setSources, setTargets } from './arrays';
export { setLattice } from './lattice';
export { splineTable } from './located';
export { gatherSplines, spreadSplines } from './splines';
export { spreadGaussians } from './gaussians';
export { bandedPass, weighRows } from './transfer';
export { setKernel } from './kernel';
export { setTree } from './node';
export { treeSums } from './tree';
