import type { ColourScale } from '../render/colour-scale.js';
import { legendSvg, scaleNote } from '../render/legend.js';
import { formatNumber } from '../render/ticks.js';

const width = 260;

function styled<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  style: string,
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.style.cssText = style;
  return element;
}

/** The colour bar, over a line with the value under the pointer and the state of the work. */
export class Legend {
  readonly element = styled(
    'div',
    `width: ${width}px; max-width: 100%; padding: 5px 0; border-radius: 6px; font: 11px/16px system-ui, sans-serif;` +
      'background: var(--lambdahat-background, rgb(255 255 255 / 0.92)); color: var(--lambdahat-colour, #222);' +
      'box-shadow: 0 1px 4px rgb(0 0 0 / 0.3)',
  );
  private readonly bar = styled('div', 'line-height: 0');
  private readonly value = styled('output', 'font-weight: 600; font-variant-numeric: tabular-nums');
  private readonly status = styled('span', 'margin-left: auto; opacity: 0.75');
  private note = '';
  private message = '';

  constructor() {
    const line = styled('div', 'display: flex; gap: 8px; min-height: 16px; padding: 0 18px');
    this.element.className = 'lambdahat-legend';
    this.value.ariaLive = 'off';
    line.append(this.value, this.status);
    this.element.append(this.bar, line);
  }

  showScale(scale: ColourScale | undefined, label: string): void {
    this.bar.innerHTML = scale ? legendSvg(scale, { label, width }) : '';
    this.note = scale ? scaleNote(scale) : '';
    this.showMessage(this.message);
  }

  showValue(value: number): void {
    this.value.textContent = Number.isNaN(value) ? '' : `${formatNumber(value, 3)} here`;
  }

  /** Progress or an error, in place of the note on the scale. */
  showMessage(message: string): void {
    this.message = message;
    this.status.textContent = message || this.note;
  }
}
