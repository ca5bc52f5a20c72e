/** The theme's tokens as a canvas needs them. */
import { signal } from '@preact/signals';
import { State } from '../../core/model/schema';
import { FAINT } from '../store/pictures/picture';
import { lazyByKey } from '../store/lazy';
import { AWAITING, type ColorToken, TONE_TOKENS } from '../theme/colors';

/** The opacity of sampled data. */
export const FAINT_OPACITY = 0.55;

const QUIET_TONES = [State.Unknown, State.Sleeping, State.Io, AWAITING];

export class Palette {
  private readonly style = getComputedStyle(document.documentElement);
  readonly of = lazyByKey((token: ColorToken) => this.style.getPropertyValue(token).trim());
  readonly tones = TONE_TOKENS.map(this.of);
  /** By tone: the colour of text on it. */
  readonly inks = this.tones.map((color, tone) => {
    if (QUIET_TONES.includes(tone)) return this.of('--text-muted');
    return luminance(color) > 0.24 ? '#11151f' : '#ffffff';
  });
  /** By tone, faint or not: its pixel in an `ImageData`. */
  readonly pixels = new Uint32Array(256);

  constructor() {
    const bytes = new Uint8Array(this.pixels.buffer);
    this.tones.forEach((color, tone) => {
      bytes.set([...channels(color), 255], tone * 4);
      bytes.set([...channels(color), 255 * FAINT_OPACITY], (tone + FAINT) * 4);
    });
  }

  font(size: number, weight = 400): string {
    return `${weight} ${size}px ${this.of('--font')}`;
  }
}

/** Of `#rgb` or `#rrggbb`, which is all that the tones are. */
function channels(hex: string): number[] {
  const digits = hex.length === 4 ? hex.replace(/\w/g, '$&$&') : hex;
  return [1, 3, 5].map((at) => parseInt(digits.slice(at, at + 2), 16));
}

function luminance(hex: string): number {
  const [red, green, blue] = channels(hex).map((channel) => (channel / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

const changes = signal(0);
const paletteAt = lazyByKey((_change: number) => new Palette());
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => changes.value++);

/** Reading it in an effect makes the effect run again when the theme changes. */
export function currentPalette(): Palette {
  return paletteAt(changes.value);
}
