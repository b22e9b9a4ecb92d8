import { encode } from 'fast-png';
import { escapeXml } from '../legend.js';
import type { Colour } from '../schemes.js';
import { type Box, dotMask, type Point } from './mask.js';
import { type DotStyle, type Lines, type SetPixel, type Sheet, snapped } from './sheet.js';
import { fitText, type TextStyle } from './text.js';

/** More dots than this are drawn as an image, or the file would be too slow to open. */
const mostCircles = 20_000;

const short = (value: number): number => Number(value.toFixed(2));

function paintWith(role: 'fill' | 'stroke', [red, green, blue, alpha]: Colour, opacity = 1): string {
  const shown = Number(((opacity * alpha) / 255).toPrecision(3));
  return `${role}="rgb(${red},${green},${blue})"${shown < 1 ? ` ${role}-opacity="${shown}"` : ''}`;
}

function placed({ left, top, width, height }: Box): string {
  return `x="${left}" y="${top}" width="${width}" height="${height}"`;
}

/** To a tenth of a pixel, at which most vertices of a detailed coast repeat the one before. */
function pathOf(line: readonly Point[]): string {
  const places = line
    .filter((point) => point.every(Number.isFinite))
    .map(([x, y]) => `${Number(x.toFixed(1))} ${Number(y.toFixed(1))}`)
    .filter((place, i, all) => place !== all[i - 1]);
  return places.length > 1 ? `M${places.join(' ')}` : '';
}

function base64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

/** A sheet of SVG elements. It uses no ids, so that any number of figures can share a page. */
export class SvgSheet implements Sheet {
  private readonly elements: string[] = [];

  constructor(
    readonly width: number,
    readonly height: number,
  ) {}

  /** An inner svg element clips what it holds. */
  private clipped(within: Box, markup: string, [x, y]: Point = [within.left, within.top]): void {
    this.elements.push(
      `<svg ${placed(within)} viewBox="${x} ${y} ${within.width} ${within.height}">${markup}</svg>`,
    );
  }

  rectangle(box: Box, colour: Colour): void {
    this.elements.push(`<rect ${placed(snapped(box))} ${paintWith('fill', colour)}/>`);
  }

  fill(ring: readonly Point[], within: Box, colour: Colour): void {
    this.clipped(within, `<path d="${pathOf(ring)}" ${paintWith('fill', colour)}/>`);
  }

  stroke(lines: Lines, within: Box, thickness: number, colour: Colour): void {
    const pen = `fill="none" ${paintWith('stroke', colour)} stroke-width="${short(thickness)}"`;
    this.clipped(within, `<path d="${lines.map(pathOf).join('')}" ${pen}/>`);
  }

  dots(centres: Iterable<Point>, count: number, within: Box, { radius, opacity, colour }: DotStyle): void {
    if (count > mostCircles) {
      const { coverage, width } = dotMask(centres, within, radius, opacity);
      return this.image(within, (set) =>
        coverage.forEach((covered, i) => set(i % width, Math.floor(i / width), colour, 0, covered)),
      );
    }
    const circles = [...centres]
      .filter((centre) => centre.every(Number.isFinite))
      .map(([x, y]) => `<circle cx="${short(x)}" cy="${short(y)}" r="${short(radius)}"/>`);
    this.clipped(within, `<g ${paintWith('fill', colour, opacity)}>${circles.join('')}</g>`);
  }

  image(box: Box, paint: (set: SetPixel) => void): void {
    const { width, height } = box;
    const data = new Uint8ClampedArray(4 * width * height);
    paint((x, y, colours, start, coverage) => {
      for (let i = 0; i < 4; i++) data[4 * (y * width + x) + i] = colours[start + i] * (i < 3 ? 1 : coverage);
    });
    const png = base64(encode({ data, width, height }, { zlib: { level: 6 } }));
    this.elements.push(`<image ${placed(box)} xlink:href="data:image/png;base64,${png}"/>`);
  }

  text(given: string, [x, y]: Point, style: TextStyle): void {
    const { text, size } = fitText(given, style);
    if (!text) return;
    const anchor = ['start', 'middle', 'end'][2 * (style.align ?? 0)];
    const font = `font-size="${short(size)}" text-anchor="${anchor}" ${paintWith('fill', style.colour)}`;
    this.elements.push(`<text x="${short(x)}" y="${Math.round(y)}" ${font}>${escapeXml(text)}</text>`);
  }

  paste({ width, height, elements }: SvgSheet, [left, top]: Point): void {
    this.clipped({ left, top, width, height }, `\n${elements.join('\n')}\n`, [0, 0]);
  }

  markup(): string {
    const { width, height, elements } = this;
    return (
      '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" ' +
      `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
      'font-family="Inter, Helvetica, Arial, sans-serif" stroke-linejoin="round" stroke-linecap="round">\n' +
      `<rect width="${width}" height="${height}" fill="white"/>\n${elements.join('\n')}\n</svg>\n`
    );
  }
}
