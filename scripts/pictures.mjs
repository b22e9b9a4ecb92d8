// Draws the manual's pictures with the built command.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';

const run = (...words) => execFileSync(process.execPath, words, { stdio: 'inherit' });
const lambdahat = (...words) => run('dist/cli.js', ...words.flat());
const [square, small] = [
  ['--window', '0,0,1,1'],
  ['--pixels', '680'],
];

run('scripts/start.mjs', ...small, '--out', 'docs/earthquakes.png');

mkdirSync('out', { recursive: true });
const clusters = ['--parent-intensity', '150', '--cluster-size', '12', '--radius', '0.02', '--seed', '1'];
lambdahat('simulate', 'matern-cluster', square, clusters, '--out', 'out/seedlings.csv');
lambdahat(
  'map',
  'out/seedlings.csv',
  square,
  '--with-trend',
  '--title',
  'Simulated seedlings',
  small,
  '--out',
  'docs/clusters.png',
);
