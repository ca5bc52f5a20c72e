/**
 * The fills of a frame, written pixel by pixel and handed to the canvas at once. A busy frame has
 * tens of thousands of boxes and columns, and a call to the canvas for each takes several frames.
 */
import { BOX_SIZE, HATCHED, NO_TONE, type Picture } from '../../shared/picture';
import type { Surface } from './surface';
import type { CssPixels } from './time-window';

/** From this width on, a box keeps a hairline's distance from the next. */
const PARTED_WIDTH: CssPixels = 5;
const HATCH_SPACING: CssPixels = 6;
/** A picture from before a deep zoom, with buckets wider than this, tells nothing of what is in sight. */
const WIDEST_BUCKET: CssPixels = 64;

const images = new WeakMap<HTMLCanvasElement, ImageData>();

export class Raster {
  private readonly image: ImageData;
  private readonly pixels: Uint32Array;
  private readonly width: number;
  private readonly line: number;
  private readonly hatchSpacing: number;
  // One line of pixels each: the background, and the tones and colours of the line being drawn.
  private readonly ground: Uint32Array;
  /** The pixels that no box covers, and the bucket under each. */
  private readonly open: Int32Array;
  private readonly bucketAt: Int32Array;
  private readonly tones: Uint8Array;
  private readonly colors: Uint32Array;

  constructor(
    private readonly surface: Surface,
    gridLines: readonly CssPixels[],
  ) {
    const { canvas } = surface.context;
    const { width, height } = canvas;
    const kept = images.get(canvas);
    this.image =
      kept?.width === width && kept.height === height ? kept : new ImageData(width, height);
    images.set(canvas, this.image);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.width = width;
    this.line = this.device(surface.hairline);
    this.hatchSpacing = this.device(HATCH_SPACING);
    this.ground = new Uint32Array(width).fill(surface.palette.pixelOf('--surface'));
    for (const x of gridLines.map((x) => Math.max(0, this.device(x)))) {
      this.ground.fill(surface.palette.pixelOf('--grid'), x, x + this.line);
    }
    this.open = new Int32Array(width);
    this.bucketAt = new Int32Array(width);
    this.tones = new Uint8Array(width);
    this.colors = new Uint32Array(width);
  }

  /** Across the whole width, with the background and its grid if no `pixel` is given. */
  fill(top: CssPixels, bottom: CssPixels, pixel?: number): void {
    const [first, last] = this.linesOf(top, bottom);
    if (pixel !== undefined) this.pixels.fill(pixel, first * this.width, last * this.width);
    else for (let y = first; y < last; y++) this.pixels.set(this.ground, y * this.width);
  }

  hatch(left: CssPixels, right: CssPixels, top: CssPixels, bottom: CssPixels, pixel: number): void {
    const [first, last] = this.linesOf(top, bottom);
    const [from, to] = [Math.max(0, this.device(left)), Math.min(this.width, this.device(right))];
    for (let y = first; y < last; y++) this.hatchLine(y, from, to, () => pixel);
  }

  /** With its middle at a point. */
  square(x: CssPixels, y: CssPixels, size: CssPixels, pixel: number): void {
    const { pixels, width } = this;
    const left = this.device(x - size / 2);
    const top = this.device(y - size / 2);
    const right = Math.min(left + this.device(size), width);
    const bottom = Math.min(top + this.device(size), pixels.length / width);
    for (let line = Math.max(top, 0); line < bottom; line++) {
      for (let at = Math.max(left, 0); at < right; at++) pixels[line * width + at] = pixel;
    }
  }

  /** The columns of a picture, and its boxes over them. */
  band(top: CssPixels, bottom: CssPixels, picture: Picture): void {
    const { tones, colors, width } = this;
    const { hatchPixels } = this.surface.palette;
    const { buckets } = picture;
    const columns =
      buckets.step * this.surface.pixelsPerMs <= WIDEST_BUCKET ? picture.columns : undefined;
    const boxFlags = this.placeBoxes(picture.boxes);
    const openCount = columns ? this.placeBuckets(picture) : 0;

    const [first, last] = this.linesOf(top, bottom);
    const levelsPerLine = (columns?.levels ?? 0) / (this.device(bottom) - this.device(top));
    const hatchOf = (x: number): number => hatchPixels[tones[x]];
    let [drawnLevel, flags] = [-1, boxFlags];
    for (let y = first; y < last; y++) {
      const level = Math.floor((y + 0.5 - this.device(top)) * levelsPerLine);
      if (columns && level !== drawnLevel) {
        flags = boxFlags | this.placeLevel(columns.tones, level * buckets.count, openCount);
        drawnLevel = level;
      }
      this.pixels.set(colors, y * width);
      if (flags & HATCHED) this.hatchLine(y, 0, width, hatchOf);
    }
  }

  finish(): void {
    this.surface.context.putImageData(this.image, 0, 0);
  }

  private device(length: CssPixels): number {
    return Math.round(length * this.surface.ratio);
  }

  private linesOf(top: CssPixels, bottom: CssPixels): [first: number, last: number] {
    const within = (y: CssPixels): number =>
      Math.min(Math.max(this.device(y), 0), this.image.height);
    return [within(top), within(bottom)];
  }

  /** Slanted lines, the look of what was not observed. A pixel of 0 leaves what is there. */
  private hatchLine(y: number, from: number, to: number, pixelAt: (x: number) => number): void {
    const { hatchSpacing, line, pixels, width } = this;
    for (let stripe = from - ((from + y) % hatchSpacing); stripe < to; stripe += hatchSpacing) {
      for (let x = Math.max(stripe, from); x < Math.min(stripe + line, to); x++) {
        pixels[y * width + x] = pixelAt(x) || pixels[y * width + x];
      }
    }
  }

  /** Returns the flags that any of them has. */
  private placeBoxes(boxes: Float64Array = new Float64Array(0)): number {
    const { window, pixelsPerMs, ratio, palette } = this.surface;
    const scale = pixelsPerMs * ratio;
    let flags = 0;
    this.tones.fill(NO_TONE);
    this.colors.set(this.ground);
    for (let at = 0; at < boxes.length; at += BOX_SIZE) {
      if (boxes[at] > window.end || boxes[at + 1] < window.start) continue;
      const left = Math.round((boxes[at] - window.start) * scale);
      let right = Math.max(Math.round((boxes[at + 1] - window.start) * scale), left + this.line);
      if (right - left >= PARTED_WIDTH * ratio) right -= this.line;
      const tone = boxes[at + 2];
      this.tones.fill(tone, Math.max(left, 0), Math.max(right, 0));
      this.colors.fill(palette.pixels[tone], Math.max(left, 0), Math.max(right, 0));
      flags |= tone;
    }
    return flags;
  }

  /** The hot path of a frame, in a function of its own so that it is optimized early. */
  private placeLevel(columns: Uint8Array, offset: number, openCount: number): number {
    const { open, bucketAt, tones, colors, ground } = this;
    const { pixels } = this.surface.palette;
    let flags = 0;
    for (let at = 0; at < openCount; at++) {
      const x = open[at];
      const tone = (tones[x] = columns[offset + bucketAt[at]]);
      colors[x] = tone === NO_TONE ? ground[x] : pixels[tone];
      flags |= tone;
    }
    return flags;
  }

  /** Returns how many pixels show a column. */
  private placeBuckets({ buckets }: Picture): number {
    const { window, pixelsPerMs, ratio } = this.surface;
    const first = (window.start - buckets.start) / buckets.step;
    const perPixel = 1 / (pixelsPerMs * ratio * buckets.step);
    let count = 0;
    for (let x = 0; x < this.width; x++) {
      const bucket = Math.floor(first + (x + 0.5) * perPixel);
      if (this.tones[x] !== NO_TONE || bucket < 0 || bucket >= buckets.count) continue;
      this.open[count] = x;
      this.bucketAt[count++] = bucket;
    }
    return count;
  }
}
