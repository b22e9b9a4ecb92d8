// From the text of a CSV file to arrays of coordinates, weights and labels.
import Papa from 'papaparse';
import { readPoints } from '../../src/io/index.js';
import { uniform } from '../patterns.js';

const kinds = ['oak', 'ash', 'small-leaved lime'];

/** `quote` goes round the header and the labels, as R's write.csv has it. */
function csvText(count, quote) {
  const { x, y } = uniform(count).data;
  const quoted = (text) => quote + text + quote;
  const lineOf = (_, i) => [x[i].toFixed(6), y[i].toFixed(6), 1 + (i % 7), quoted(kinds[i % 3])].join();
  return [['x', 'y', 'count', 'kind'].map(quoted).join(), ...Array.from(x, lineOf)].join('\n');
}

const readers = {
  lambdahat: async (text) => (await readPoints(text, { weight: 'count', type: 'kind' })).points,
  papaparse(text) {
    const rows = Papa.parse(text, { delimiter: ',' }).data.slice(1);
    const [x, y, weight] = [0, 1, 2].map((column) => {
      const values = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++) values[i] = +rows[i][column];
      return values;
    });
    return { x, y, weight, type: rows.map((row) => row[3]) };
  },
};

export const readingCases = Object.entries({ plain: '', quoted: '"' }).flatMap(([form, quote]) =>
  Object.entries(readers).map(([name, read]) => ({
    id: `read/${name}/${form}/1M`,
    hosts: ['node'],
    points: 1e6,
    setUp(count) {
      const text = csvText(count, quote);
      return { run: async () => read(text), note: ({ x }) => `${x.length} rows` };
    },
  })),
);
