import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'reproduce/README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(page, 'utf8');
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-'),
  );

describe.each(pages)('%s', (page) => {
  const blocks = [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);
  // The tutorial's blocks are one program.
  const examples = page === 'docs/tutorial.md' ? [blocks.join('')] : blocks;

  // Each call of console.log has what it prints in a comment, after it or on the next line.
  test.each(examples.map((code, index) => [index + 1, code]))('example %i prints what it says', (_, code) => {
    const promised = [...code.matchAll(/^ *console\.log\(.*?\);\s+\/\/ (.*?)$/gms)].map(
      ([, line]) => `${line}\n`,
    );
    // From the project's root, 'lambdahat' resolves to the built package.
    const printed = execFileSync(process.execPath, ['--input-type=module'], {
      input: code,
      encoding: 'utf8',
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    expect(printed).toBe(promised.join(''));
  });

  test('its links lead somewhere', () => {
    const prose = read(page).replace(/^```.*?^```/gms, '');
    const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
      const file = path ? join(dirname(page), path) : page;
      return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test('the README leads to every page', () => {
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('every picture is on some page', () => {
  const text = pages.map(read).join('\n');
  expect(readdirSync('docs/pictures').filter((name) => !text.includes(`pictures/${name})`))).toEqual([]);
});

test('the API page lists every error and warning code', () => {
  const source = readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => read(join('src', file)))
    .join('\n');
  const codes = [...source.matchAll(/(?:code: |new LambdahatError\(\s*)'([a-z-]+)'/g)].map(
    ([, code]) => code,
  );
  expect(codes.length).toBeGreaterThan(30);
  expect([...new Set(codes)].filter((code) => !read('docs/api.md').includes(`\`${code}\``))).toEqual([]);
});
