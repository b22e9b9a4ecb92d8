// Turns results, `{ id, host, …figures }` or `{ id, host, failure }`, into tables: lists of rows, the first a header.
import { rounded } from '../src/support/errors.js';
import { cases } from './cases/index.js';
import { targets, unitCase } from './targets.js';

const units = { megabytes: 'MB', stretch: 'ms', readbacks: 'readbacks' };

const whole = (value) => Math.round(value).toLocaleString('en-US');
const duration = (seconds) => (seconds < 1 ? `${rounded(1000 * seconds)} ms` : `${rounded(seconds)} s`);
const verdict = (met, quick) => (quick ? 'not judged' : met ? 'met' : 'MISSED');

/** One result in a line, for progress. */
export const summary = ({ id, host, seconds, failure }) =>
  `${id} (${host}): ${failure ? `FAILED: ${failure}` : duration(seconds)}`;

function measurementTable(results) {
  const rows = results.map(
    ({ id, host, failure, points, seconds, runs, megabytes, error, readbacks, note }) => {
      if (failure) return [id, host, '', 'FAILED', '', '', '', failure];
      const notes = [note, readbacks > 0 && `${readbacks} readback${readbacks > 1 ? 's' : ''}`].filter(
        Boolean,
      );
      const memory = megabytes ? `${whole(megabytes)} MB` : '';
      return [
        id,
        host,
        whole(points),
        duration(seconds),
        String(runs),
        memory,
        error?.toExponential(1) ?? '',
        notes.join(', '),
      ];
    },
  );
  return [['Case', 'Host', 'Points', 'Time', 'Runs', 'Peak memory', 'Error', 'Result'], ...rows];
}

/** What a target asks and what was measured, or undefined where this run has no figure to judge by. */
function judge(target, result, results) {
  const { figure, atMost, atLeast, faster, peerName, peerFactor = 1 } = target;
  if (figure) {
    // A browser's memory is mostly the browser's own.
    if (figure === 'megabytes' && result.host !== 'node') return undefined;
    const inUnits = (value) => `${whole(value)} ${units[figure]}`;
    return {
      against: '',
      asked: `≤ ${inUnits(atMost)}`,
      measured: inUnits(result[figure]),
      met: result[figure] <= atMost,
    };
  }
  const peer = results.find(({ id, host }) => id === target.peer && [result.host, 'R'].includes(host));
  if (!peer) return undefined;
  const peerSeconds = ((peer.id === unitCase && result.unitSeconds) || peer.seconds) * peerFactor;
  const ratio = faster ? peerSeconds / result.seconds : result.seconds / peerSeconds;
  const inUnits = (value) => `${rounded(value)}× ${faster ? 'the speed' : 'the time'}`;
  return {
    against: `${peerName}: ${duration(peerSeconds)}`,
    asked: atMost ? `≤ ${inUnits(atMost)}` : atLeast ? `≥ ${inUnits(atLeast)}` : '',
    measured: inUnits(ratio),
    met: faster ? ratio >= atLeast : ratio <= atMost,
  };
}

function accuracyRows(results) {
  const shares = results
    .map(({ id, error }) => ({ id, share: error / cases.find((each) => each.id === id).tolerance }))
    .filter(({ share }) => share >= 0);
  if (shares.length === 0) return [];
  const { id, share } = shares.reduce((worst, each) => (each.share > worst.share ? each : worst));
  return [
    [
      `Largest error (${id})`,
      '',
      '',
      '',
      '≤ 1× the tolerance',
      `${rounded(share)}× the tolerance`,
      verdict(share <= 1),
    ],
  ];
}

function targetTable(all, quick) {
  const results = all.filter(({ failure }) => !failure);
  const rows = targets.flatMap((target) =>
    all
      .filter(({ id }) => id === target.of)
      .flatMap((result) => {
        if (result.failure) return [[target.work, result.host, '', '', '', '', 'FAILED']];
        const { against, asked, measured, met } = judge(target, result, results) ?? {};
        return measured
          ? [
              [
                target.work,
                result.host,
                duration(result.seconds),
                against,
                asked,
                measured,
                asked && verdict(met, quick),
              ],
            ]
          : [];
      }),
  );
  return [
    ['Work', 'Host', 'Time', 'Against', 'Target', 'Measured', 'Verdict'],
    ...rows,
    ...accuracyRows(results),
  ];
}

/** The tables by their titles. */
export const tables = (results, quick) => ({
  Measurements: measurementTable(results),
  Targets: targetTable(results, quick),
});

/** Padded, so that it also reads well in a terminal. */
function markdownTable(table) {
  const rows = table.map((row) => row.map((cell) => cell.replace(/\s+/g, ' ').replaceAll('|', '\\|')));
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [rows[0], widths.map((width) => '-'.repeat(width)), ...rows.slice(1)].map(line).join('\n');
}

/** `facts` describe the machine. */
export function machineLine(results, facts, quick) {
  const adapter = results.find((result) => result.adapter)?.adapter;
  const software = /swiftshader|llvmpipe|warp/i.test(adapter) ? ' (software: it runs on the CPU)' : '';
  const parts = [
    ...facts,
    adapter && `WebGPU adapter: ${adapter}${software}`,
    quick && 'quick run on small patterns',
  ];
  return `${parts.filter(Boolean).join('; ')}.`;
}

export function markdown(results, facts, quick) {
  const sections = Object.entries(tables(results, quick)).map(
    ([title, table]) => `## ${title}\n\n${markdownTable(table)}\n`,
  );
  return [`${machineLine(results, facts, quick)}\n`, ...sections].join('\n');
}
