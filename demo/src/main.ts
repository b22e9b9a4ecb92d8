import { type ColourScale, colourScale, type SchemeName, schemes } from 'lambdahat/render';
import { DataForm } from './data-form.js';
import { find, named } from './dom.js';
import { type Page, Panel } from './panel.js';
import type { Dataset, Settings } from './protocol.js';

const view = find<HTMLFormElement>(document, '#view');
const checked = (name: string): boolean => named<HTMLInputElement>(view, name).checked;
let dataset: Dataset | undefined;

/** One scale for all the panels that show the same quantity. */
function scaleFor({ estimate }: Panel): ColourScale {
  const alike = panels.filter((each) => each.estimate?.quantity === estimate?.quantity);
  const rasters = alike.map(({ surface }) => surface!.raster);
  const scheme = named(view, 'scheme').value as SchemeName;
  // A tessellation's spikes leave the rest of the map dark on any scale but the logarithmic.
  const suited = alike.every((each) => each.estimate?.fit) ? 'sqrt' : 'log';
  const transform = (named(view, 'transform').value || suited) as ColourScale['transform'];
  if (estimate?.quantity === 'intensity') return colourScale(rasters, { scheme, transform });
  return colourScale(rasters, { scheme, domain: estimate?.quantity === 'probability' ? [0, 1] : undefined });
}

const page: Page = {
  settings: () => ({
    backend: named(view, 'backend').value as Settings['backend'],
    cells: named(view, 'cells').value as Settings['cells'],
  }),
  shows: () => ({ dots: checked('dots'), lines: checked('lines') }),
  repaint: () => panels.forEach((panel) => panel.estimate && panel.paint(scaleFor(panel))),
  showProbe: (probe) => panels.forEach(({ map }) => map.showProbe(probe)),
};
const panels = [new Panel(page), new Panel(page)];
const [first, second] = panels;
find(document, 'main').append(first.root, second.root);

function openSecond(): void {
  second.root.hidden = !checked('compare');
  second.open(second.root.hidden ? undefined : dataset);
}

named(view, 'scheme').append(...schemes.map((name) => new Option(name)));
named(view, 'scheme').onchange = named(view, 'transform').onchange = page.repaint;
named(view, 'backend').onchange = named(view, 'cells').onchange = (): void =>
  panels.forEach((panel) => panel.restart());
named(view, 'compare').onchange = (): void => {
  const settings = first.settings.read();
  second.settings.write({ ...settings, estimator: settings.estimator === 'adaptive' ? 'fixed' : 'adaptive' });
  openSecond();
  page.repaint();
};

const data = new DataForm(find(document, '#data'), (loaded) => {
  dataset = loaded;
  first.open(dataset);
  openSecond();
});

document.ondragover = (event): void => {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.add('dragging');
};
document.ondragleave = (): void => document.body.classList.remove('dragging');
document.ondrop = (event): void => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length > 0) void data.drop(files, event.target as Element);
};

data.openSample();
if (!(await navigator.gpu?.requestAdapter())) {
  Object.assign(find(view, 'option[value="webgpu"]'), {
    disabled: true,
    text: 'WebGPU (not available)',
  });
}
