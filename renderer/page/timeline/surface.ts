import { type ReadonlySignal, signal } from '@preact/signals';
import { lengthOf, type Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { printable } from '../../../core/text/printable';
import { splitName } from '../../shared/text';
import { lazyByKey } from '../../shared/lazy';
import type { ColorToken } from '../../shared/colors';
import type { Size } from '../theme/use-size';
import type { Palette } from './palette';
import type { CssPixels } from './time-window';

const ratio = signal(devicePixelRatio);
(function watchRatio(): void {
  ratio.value = devicePixelRatio;
  matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', watchRatio, {
    once: true,
  });
})();

export const pixelRatio: ReadonlySignal<number> = ratio;

/** By font and letter. Letters from here on may join or combine, and are measured as whole texts. */
const SIMPLE_LETTERS = 0x300;
const letterWidthsOf = lazyByKey((_font: string) => new Float32Array(SIMPLE_LETTERS));
const LONGEST_TEXT = 300;
/** With fewer letters than this, the start of a name says nothing. */
const SHORTEST_CUT = 7;
/** A short name is mostly told from its siblings by its end, as `worker-3` is. */
const SHORTEST_CUT_NAME = 12;

/** A canvas, measured in CSS pixels, with time along it and edges on whole device pixels. */
export class Surface {
  readonly context: CanvasRenderingContext2D;
  readonly width: CssPixels;
  readonly height: CssPixels;
  readonly pixelsPerMs: number;
  /** The thinnest line that is still sharp and about one CSS pixel wide. */
  readonly hairline: CssPixels;
  private font = '';
  private letterWidths = letterWidthsOf('');

  constructor(
    canvas: HTMLCanvasElement,
    size: Size,
    readonly window: Stretch,
    readonly palette: Palette,
    readonly ratio: number,
  ) {
    const [width, height] = [size.width, size.height].map((side) =>
      Math.max(1, Math.floor(side * ratio)),
    );
    // Not the size that was asked for, but the nearest that needs no stretching.
    const style = { width: `${width / ratio}px`, height: `${height / ratio}px` };
    if (canvas.width !== width || canvas.height !== height || !canvas.style.width) {
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, style);
    }
    this.context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
    this.context.setTransform(ratio, 0, 0, ratio, 0, 0);

    ({ width: this.width, height: this.height } = size);
    this.pixelsPerMs = size.width / lengthOf(window);
    this.hairline = Math.max(1, Math.floor(ratio)) / ratio;
  }

  /** Kept near the canvas, since coordinates in the billions lose their precision when drawn. */
  x(time: Milliseconds): CssPixels {
    return Math.min(
      Math.max((time - this.window.start) * this.pixelsPerMs, -1e4),
      this.width + 1e4,
    );
  }

  snap(length: CssPixels): CssPixels {
    return Math.round(length * this.ratio) / this.ratio;
  }

  use(token: ColorToken, opacity = 1): void {
    this.context.fillStyle = this.context.strokeStyle = this.palette.of(token);
    this.context.globalAlpha = opacity;
  }

  /** Never thinner than a hairline. */
  fill(x: CssPixels, y: CssPixels, width: CssPixels, height: CssPixels): void {
    const [left, top] = [this.snap(x), this.snap(y)];
    const { hairline } = this;
    this.context.fillRect(
      left,
      top,
      Math.max(this.snap(x + width) - left, hairline),
      Math.max(this.snap(y + height) - top, hairline),
    );
  }

  outline(x: CssPixels, y: CssPixels, width: CssPixels, height: CssPixels, line: CssPixels): void {
    this.fill(x - line, y - line, width + 2 * line, line);
    this.fill(x - line, y + height, width + 2 * line, line);
    this.fill(x - line, y, line, height);
    this.fill(x + width, y, line, height);
  }

  clipped(top: CssPixels, bottom: CssPixels, paint: () => void): void {
    this.context.save();
    this.context.beginPath();
    this.context.rect(0, this.snap(top), this.width, this.snap(bottom) - this.snap(top));
    this.context.clip();
    paint();
    this.context.restore();
    this.font = '';
  }

  setFont(size: number, weight?: number): void {
    const font = this.palette.font(size, weight);
    if (font === this.font) return;
    this.context.font = this.font = font;
    this.letterWidths = letterWidthsOf(font);
  }

  /** Sums the letters, since labels change with every frame and shaping each is too slow. */
  measure(text: string): CssPixels {
    let width = 0;
    for (let at = 0; at < text.length; at++) {
      // The ellipsis is common and has a high code, so its width is kept in the unused slot 0.
      const code = text[at] === '…' ? 0 : text.charCodeAt(at);
      if (code >= SIMPLE_LETTERS) return this.context.measureText(text).width;
      width += this.letterWidths[code] ||= this.context.measureText(text[at]).width;
    }
    return width;
  }

  /** The first of `texts` that fits; failing that the last, cut short, if it may be. */
  fitting(texts: readonly string[], room: CssPixels, cuttable = false): string | undefined {
    let text = '';
    for (const candidate of texts) {
      // Hardly a letter is under three pixels wide, which spares measuring most texts that do not fit.
      if (candidate.length * 3 > room && candidate !== texts.at(-1)) continue;
      text = printable(candidate.slice(0, LONGEST_TEXT));
      if (this.measure(text) <= room) return text;
    }
    if (!cuttable || text.length < SHORTEST_CUT_NAME) return undefined;
    const [head, end] = splitName(text);
    const letters = [...head];
    for (
      let count = Math.floor((text.length * room) / this.measure(text)) - end.length - 1;
      count >= SHORTEST_CUT;
      count--
    ) {
      const cut = `${letters.slice(0, count).join('')}…${end}`;
      if (this.measure(cut) <= room) return cut;
    }
    return undefined;
  }

  /** `middle` is the height of the middle of the text. */
  text(text: string, x: CssPixels, middle: CssPixels): void {
    this.context.fillText(text, this.snap(x), this.snap(middle + 4));
  }

  /** Text on a patch of the background, so that it can be read over anything. */
  tag(text: string, x: CssPixels, middle: CssPixels, token: ColorToken): void {
    this.use('--surface', 0.88);
    this.fill(x - 3, middle - 6, this.measure(text) + 6, 13);
    this.use(token);
    this.text(text, x, middle);
  }
}
