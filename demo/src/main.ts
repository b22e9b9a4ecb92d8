import { Colours } from './colours.js';
import { DataForm } from './data-form.js';
import { find, named } from './dom.js';
import { type Page, Panel } from './panel.js';
import type { Dataset, Settings } from './protocol.js';

const view = find<HTMLFormElement>(document, '#view');
const checked = (name: string): boolean => named<HTMLInputElement>(view, name).checked;
let dataset: Dataset | undefined;

const page: Page = {
  settings: () => ({
    backend: named(view, 'backend').value as Settings['backend'],
    cells: (named(view, 'cells').value || undefined) as Settings['cells'],
  }),
  shows: () => ({ dots: checked('dots'), lines: checked('lines') }),
  repaint: () => colours.repaint(),
  viewChanged: () => colours.viewChanged(),
  wholeScale: (panel) => colours.wholeScale(panel),
  follow(leader) {
    for (const { map, root } of panels)
      if (map !== leader.map && !root.hidden) map.camera.follow(leader.map.camera);
  },
  showProbe: (place) => panels.forEach(({ map }) => map.showProbe(place)),
};
const main = find(document, 'main');
const panels = [0, 1].map((index) => new Panel(page, index, main));
const [first, second] = panels;
const colours = new Colours(view, main, panels);

function openSecond(): void {
  second.root.hidden = !checked('compare');
  second.open(second.root.hidden ? undefined : dataset);
  page.follow(first);
}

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
