// Draws the manual's pictures with the built package: npm run pictures -- [NAME …]
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import * as ideas from './pictures/ideas.mjs';
import { webMap } from './pictures/web-map.mjs';
import * as tutorial from './pictures/tutorial.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const wanted = process.argv.slice(2);
for (const [camelCase, draw] of Object.entries({ ...tutorial, ...ideas, webMap })) {
  const name = camelCase.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (wanted.length === 0 || wanted.includes(name)) writeFileSync(`docs/pictures/${name}.png`, await draw());
}
