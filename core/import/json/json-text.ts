/* eslint-disable no-control-regex -- raw control bytes are what this file repairs */
import { Char } from './scanner';

const NEEDS_PARSING = /[\\\0-\x1f]/;
const ESCAPE_OR_CONTROL = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])|[\\\0-\x1f]/g;
/** All that the scanner lets through and `JSON.parse` does not, and some harmless things too. */
const MAY_BE_IRREGULAR = /[\\\0-\x1f]|NaN|Infinity|(?:^|[:,[]) *-?0\d|\d\.(?!\d)|\d[eE](?![+-]?\d)/;
const NOT_NUMBERS = /-?Infinity|NaN/g;
/** Up to here a loop beats a call to `TextDecoder`, and V8 keeps the result in one piece. */
const SHORT_BYTES = 12;

function plainAscii(bytes: Uint8Array, from: number, to: number): string | undefined {
  let text = '';
  for (let at = from; at < to; at++) {
    const byte = bytes[at];
    if (byte < Char.Space || byte > 0x7f || byte === Char.Backslash) return undefined;
    text += String.fromCharCode(byte);
  }
  return text;
}

/** Turns scanned bytes into text, mending what is not quite JSON. */
export class JsonText {
  /** What had to be mended, in sentences. */
  readonly repairs = new Set<string>();
  /** Whether some backslash began no escape, as in a Windows path that was written as it is. */
  hasBareBackslashes = false;
  private readonly strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  private readonly lenient = new TextDecoder('utf-8', { ignoreBOM: true });

  /** The content of a string, given without its quotes. */
  ofString(bytes: Uint8Array, from: number, to: number): string {
    const short = to - from <= SHORT_BYTES ? plainAscii(bytes, from, to) : undefined;
    if (short !== undefined) return short;
    const text = this.decode(bytes, from, to);
    return NEEDS_PARSING.test(text) ? JSON.parse(`"${this.mendString(text)}"`) : text;
  }

  /** A value as JSON text, its long numbers intact; undefined if it is beyond repair. */
  ofValue(bytes: Uint8Array, from: number, to: number): string | undefined {
    const text = this.decode(bytes, from, to);
    if (!MAY_BE_IRREGULAR.test(text) || isJson(text)) return text;
    const mended = this.mendValue(text);
    return isJson(mended) ? mended : undefined;
  }

  /** Undefined if it is beyond repair. */
  parse(bytes: Uint8Array, from: number, to: number): unknown {
    try {
      return JSON.parse(this.decode(bytes, from, to));
    } catch {
      const text = this.ofValue(bytes, from, to);
      return text === undefined ? undefined : JSON.parse(text);
    }
  }

  private decode(bytes: Uint8Array, from: number, to: number): string {
    const piece = bytes.subarray(from, to);
    const text = this.lenient.decode(piece);
    try {
      return text.includes('\ufffd') ? this.strict.decode(piece) : text;
    } catch {
      this.repairs.add(
        'Some text is not UTF-8, and its unreadable letters are shown as \ufffd. Save the file as UTF-8 to see them.',
      );
      return text;
    }
  }

  private mendString(text: string): string {
    const isUnescaped = text.match(ESCAPE_OR_CONTROL)?.includes('\\') ?? false;
    this.hasBareBackslashes ||= isUnescaped;
    return text.replace(ESCAPE_OR_CONTROL, (found) => {
      // Where one backslash is bare, all are, except those that keep a quote from ending the string.
      if (found.length > 1 && (!isUnescaped || found === '\\"')) return found;
      this.repairs.add(
        found[0] === '\\'
          ? 'Some strings have a backslash that begins no escape, so backslashes were kept as they are.'
          : 'Some strings have a raw control character, which JSON forbids; it was kept as it is.',
      );
      return JSON.stringify(found).slice(1, -1);
    });
  }

  private mendValue(text: string): string {
    let mended = '';
    let from = 0;
    let inString = false;
    for (let at = 0; at <= text.length; at++) {
      if (inString && text[at] === '\\') at++;
      else if (text[at] === '"' || at === text.length) {
        const part = text.slice(from, at);
        mended += (inString ? this.mendString(part) : this.quoteWords(part)) + text.charAt(at);
        inString = !inString;
        from = at + 1;
      }
    }
    return mended;
  }

  private quoteWords(text: string): string {
    return text.replace(NOT_NUMBERS, (word) => {
      this.repairs.add(
        'Some values are NaN or Infinity, which JSON forbids; they were read as text.',
      );
      return `"${word}"`;
    });
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
