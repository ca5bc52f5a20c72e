/** The theme's tokens as a canvas needs them. */
import { signal } from '@preact/signals';
import { State } from '../../../core/model/schema';
import { lazyByKey } from '../../shared/lazy';
import { FAINT, HATCHED } from '../../shared/picture';
import { type ColorToken, QUIET_TONES, TONE_TOKENS } from '../../shared/colors';

const FAINT_OPACITY = 0.55;
const UNKNOWN_OPACITY = 0.2;

export class Palette {
  private readonly style = getComputedStyle(document.documentElement);
  readonly of = lazyByKey((token: ColorToken) => this.style.getPropertyValue(token).trim());
  private readonly mixes = lazyByKey((token: ColorToken) =>
    lazyByKey((opacity: number) => this.mix(token, opacity)),
  );
  /** By tone: the colour of text on it. */
  readonly inks = TONE_TOKENS.map((token, tone) => {
    if (QUIET_TONES.includes(tone)) return this.of('--text-muted');
    return luminance(this.of(token)) > 0.24 ? '#11151f' : '#ffffff';
  });
  /** By tone with its flags: the pixel of its fill, and that of its hatching or 0. */
  readonly pixels = new Uint32Array(256);
  readonly hatchPixels = new Uint32Array(256);

  constructor() {
    TONE_TOKENS.forEach((token, tone) => {
      const [full, faint] = [this.pixelOf(token), this.pixelOf(token, FAINT_OPACITY)];
      const isUnknown = tone === State.Unknown;
      this.pixels[tone] = full;
      this.pixels[tone | FAINT] = faint;
      this.pixels[tone | HATCHED] = isUnknown ? this.pixelOf(token, UNKNOWN_OPACITY) : full;
      this.hatchPixels[tone | HATCHED] = faint;
    });
  }

  /** A colour laid over the background, as four bytes of an `ImageData`. */
  pixelOf(token: ColorToken, opacity = 1): number {
    return this.mixes(token)(opacity);
  }

  private mix(token: ColorToken, opacity: number): number {
    const under = channels(this.of('--surface'));
    const mixed = channels(this.of(token)).map(
      (over, at) => under[at] + (over - under[at]) * opacity,
    );
    return new Uint32Array(Uint8ClampedArray.of(...mixed, 255).buffer)[0];
  }

  font(size: number, weight = 400): string {
    return `${weight} ${size}px ${this.of('--font')}`;
  }
}

/** Of `#rgb` or `#rrggbb`, which is all that the tokens of a canvas are. */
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
