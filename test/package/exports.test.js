import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test, vi } from 'vitest';

// Leaflet cannot be loaded without a page.
vi.mock('leaflet', () => ({ Layer: class {} }));

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
// Every name here is promised to users: add to the lists, but never rename or remove.
const promised = JSON.parse(readFileSync('test/package/exports.json', 'utf8'));

function declaredNames(file) {
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .map(({ name }) => name);
}

test.each(Object.keys(promised))('%s exports the promised names, and no others', async (entry) => {
  const { values, types } = promised[entry];
  expect(Object.keys(await import(`../../${exports[entry].default}`)).sort()).toEqual(values);
  expect(declaredNames(exports[entry].types).sort()).toEqual([...values, ...types].sort());
});

test('the stand-alone module exports the core', async () => {
  expect(Object.keys(await import('../../dist/lambdahat.js')).sort()).toEqual(promised['.'].values);
});

test('the entry for workers exports the core', async () => {
  expect(Object.keys(await import('../../dist/worker.js')).sort()).toEqual(promised['.'].values);
});

test('the files for pages hold what they should, as a module and as a classic script', async () => {
  const layers = ['MapLibreIntensityLayer', 'defineDeckLayer', 'defineLeafletLayer'];
  const names = ['.', './render', './simulate', './layers']
    .flatMap((entry) => promised[entry].values)
    .concat(layers)
    .sort();
  expect(Object.keys(await import('../../dist/browser/all.js')).sort()).toEqual(names);
  const script = readFileSync('dist/browser/all.global.js', 'utf8');
  expect(Object.keys(new Function(`${script}; return lambdahat;`)()).sort()).toEqual(names);
  expect(Object.keys(await import('../../dist/browser/io.js')).sort()).toEqual(promised['./io'].values);
});
