// Each line compares the time of the case `of` with that of `peer`, or holds one of its figures to a limit.
import { globeTargets } from './cases/globe.js';
import { hostShareTargets } from './cases/host-share.js';
import { mapViewLimits } from './cases/map-views.js';
import { scalingMethods } from './cases/methods.js';
import { uncertaintyTargets } from './cases/uncertainty.js';

const within = (work, of, times, peer, peerName) => ({ work, of, peer, peerName, atMost: times });
const faster = (work, of, times, peer, peerName) => ({
  work,
  of,
  peer,
  peerName,
  faster: true,
  atLeast: times,
});
const beside = (work, of, peer, peerName) => ({ work, of, peer, peerName });
const limit = (work, of, figure, atMost) => ({ work, of, figure, atMost });

const main = (rest) => `main/cpu/${rest}`;
const multiscale = (size) => main(`clustered/multiscale/${size}`);
// Beside a fixed bandwidth this is the same job. Beside other work it is only a unit of time, which suits any machine.
export const unitCase = 'fixed/fast-kde/1M';
const fastKde = [unitCase, 'one fast-kde grid'];

const sweeps = [
  ['ladder', 'ratio √2'],
  ['arbitrary', 'any bandwidths'],
].flatMap(([id, kind]) => {
  const subject = [`Direct sweep, ${kind}`, `sweep/webgpu/${id}`];
  return [
    faster(...subject, 2, 'sweep/gpu.js/webgpu', 'gpu.js on WebGPU'),
    faster(...subject, 2, 'sweep/gpu.js/webgl2', 'gpu.js on WebGL 2'),
    faster(...subject, 0.8, 'sweep/bare-loop', 'a bare exp loop'),
  ];
});

export const targets = [
  faster(
    'Main job, 10,000 points',
    main('clustered/10k'),
    1000,
    'main/spatstat/clustered/10k',
    'spatstat, which chooses other bandwidths',
  ),
  faster(
    'Adaptive map at given bandwidths, 10,000 points',
    main('clustered/given/10k'),
    undefined,
    'main/spatstat/clustered/given/10k',
    'spatstat',
  ),
  faster(
    'Cronie–Van Lieshout, 10,000 points',
    'method/cvl/10k',
    undefined,
    'method/cvl/spatstat/10k',
    'bw.CvL',
  ),
  within('Main job, 1,000,000 points', main('clustered/1M'), 35, ...fastKde),
  limit('Main job, 1,000,000 points', main('clustered/1M'), 'megabytes', 400),
  within('Main job, 1,000,000 uniform points', main('uniform/1M'), 70, ...fastKde),
  within('Main job, 1,000,000 points, one tight cluster', main('tight/1M'), 70, ...fastKde),
  within('Main job, 10,000,000 points', main('clustered/10M'), 12, main('clustered/1M'), '1,000,000 points'),
  limit('Main job, 10,000,000 points', main('clustered/10M'), 'megabytes', 3000),

  within('Multiscale, 1,000,000 points', multiscale('1M'), 35, ...fastKde),
  limit('Multiscale, 1,000,000 points', multiscale('1M'), 'megabytes', 500),
  within('Multiscale, 10,000,000 points', multiscale('10M'), 12, multiscale('1M'), '1,000,000 points'),
  limit('Multiscale, 10,000,000 points', multiscale('10M'), 'megabytes', 3000),

  limit('Longest stretch without a pause, main job', 'pauses/adaptive/2M', 'stretch', 100),
  limit('Longest stretch without a pause, bootstrap', 'pauses/bootstrap/2M', 'stretch', 100),
  limit('Longest stretch without a pause, a large `at`', 'pauses/at/2M', 'stretch', 100),

  within('Fixed bandwidth, 1,000,000 points', 'fixed/cpu/1M', 2, ...fastKde),
  within('Fixed bandwidth, degrees, in the United States', 'fixed/cpu/united-states/1M', 8, ...fastKde),
  beside('Fixed bandwidth, 1,000,000 points', 'fixed/cpu/1M', 'fixed/d3-contour/1M', 'one d3-contour grid'),
  within('Fixed bandwidth, tolerance 1e-2', 'fixed/cpu/tolerance-1e-2/1M', 1, ...fastKde),
  beside('Fixed bandwidth on webgpu', 'fixed/webgpu/1M', ...fastKde),
  ...['cpu', 'webgpu'].map((backend) =>
    beside(
      `A new bandwidth on ${backend}`,
      `slider/${backend}/1M`,
      'slider/fast-kde/1M',
      'fast-kde with its bins kept',
    ),
  ),
  ...mapViewLimits.map(([work, id, grids]) => within(work, id, grids, ...fastKde)),

  ...['plain', 'quoted'].map((form) =>
    beside(
      `1,000,000 rows of ${form} CSV`,
      `read/lambdahat/${form}/1M`,
      `read/papaparse/${form}/1M`,
      'Papa Parse',
    ),
  ),

  ...globeTargets,
  ...uncertaintyTargets,
  ...sweeps,
  ...hostShareTargets,
  within(
    'Main job on webgpu, 1,000,000 points',
    'main/webgpu/clustered/1M',
    12,
    'main/webgpu/clustered/100k',
    '100,000 points',
  ),
  limit('Main job on webgpu, 100,000 points', 'main/webgpu/clustered/100k', 'readbacks', 8),
  limit('Main job on webgpu, 1,000,000 points', 'main/webgpu/clustered/1M', 'readbacks', 8),
  limit('Main job on webgpu, polygon of 8,000 edges', 'main/webgpu/island/100k', 'readbacks', 8),
  limit('Multiscale on webgpu, 100,000 points', 'main/webgpu/clustered/multiscale/100k', 'readbacks', 8),

  within('Main job, polygon of 8,000 edges', main('island/100k'), 3, main('clustered/100k'), 'a box'),
  within(
    'Main job, polygon, global correction',
    main('island/global/100k'),
    3,
    main('clustered/global/100k'),
    'the same in a box',
  ),
  within(
    'Main job, box, global correction',
    main('clustered/global/100k'),
    3,
    main('clustered/100k'),
    'local correction',
  ),
  within(
    'Main job, Epanechnikov',
    main('clustered/epanechnikov/100k'),
    10,
    main('clustered/100k'),
    'the Gaussian',
  ),

  faster(
    'Likelihood, 10,000 points',
    'method/likelihood-global/10k',
    10,
    'method/likelihood/spatstat/10k',
    'bw.ppl',
  ),
  faster('Plug-in, 10,000 points', 'method/plugin/10k', 10, 'method/plugin/ks/10k', 'ks::Hpi'),
  faster('Diggle, 10,000 points', 'method/diggle/10k', 1, 'method/diggle/spatstat/10k', 'bw.diggle'),
  ...Object.keys(scalingMethods).map((name) =>
    within(
      `Growth of ${name}, 1,000,000 points`,
      `method/${name}/1M`,
      15,
      `method/${name}/100k`,
      '100,000 points',
    ),
  ),

  {
    ...faster(
      'Segregation test, 2,250 points',
      'segregation/fixed/2250',
      50,
      'segregation/fixed/spatstat/2250',
      'segregation.test, scaled from 19 simulations to 999',
    ),
    peerFactor: (999 + 1) / (19 + 1),
  },
  within(
    'Segregation test, 100,000 points',
    'segregation/fixed/100k',
    15,
    'segregation/fixed/10k',
    '10,000 points',
  ),
];
