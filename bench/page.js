// Runs the browser's cases from index.html, for anyone who wants the figures of their own GPU.
import { cases } from './cases/index.js';
import { measure } from './measure.js';
import { machineLine, markdown, summary, tables } from './report.js';

const [form, status, report, source] = ['form', '[role=status]', '#report', 'textarea'].map((selector) =>
  document.querySelector(selector),
);
const facts = [navigator.userAgent, `${navigator.hardwareConcurrency} cores`];

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function show(results, quick) {
  const row = (cells, i) => element('tr', ...cells.map((cell) => element(i === 0 ? 'th' : 'td', cell)));
  report.replaceChildren(
    element('p', machineLine(results, facts, quick)),
    ...Object.entries(tables(results, quick)).flatMap(([title, rows]) => [
      element('h2', title),
      element('table', ...rows.map(row)),
    ]),
  );
  source.value = markdown(results, facts, quick);
}

async function runAll(only, quick) {
  const chosen = cases.filter(({ id, hosts }) => hosts.includes('browser') && only.test(id));
  const results = [];
  for (const { id } of chosen) {
    status.textContent = `${results.length + 1} of ${chosen.length}: ${id}`;
    // Lets the page paint first.
    await new Promise((resolve) => setTimeout(resolve, 50));
    const figures = await measure(id, { quick }).catch((error) => ({ failure: error.message }));
    results.push({ id, host: 'browser', ...figures });
    show(results, quick);
  }
  const failed = results.find(({ failure }) => failure);
  status.textContent = chosen.length === 0 ? 'No case matches.' : `Done. ${failed ? summary(failed) : ''}`;
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const { only, quick, start } = form.elements;
  start.disabled = true;
  try {
    await runAll(new RegExp(only.value), quick.checked);
  } catch (error) {
    status.textContent = error.message;
  }
  start.disabled = false;
});
