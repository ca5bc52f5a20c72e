/**
 * Reads JSON tokens straight from UTF-8 bytes, making no strings or objects. This is the hot path
 * of every JSON import, hence the character codes and the bit tricks.
 */
import { MAX_NESTING, tooDeep } from '../limits';

export enum Char {
  Space = 0x20,
  Quote = 0x22,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Nine = 0x39,
  Colon = 0x3a,
  OpenArray = 0x5b,
  Backslash = 0x5c,
  CloseArray = 0x5d,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
}

/** Thrown where the bytes at hand end. The caller gets more and starts its value again. */
export const OUT_OF_BYTES = new Error('The JSON ends early');
/** Thrown with `at` on the byte that cannot be JSON. One object, since damage may come in millions. */
export const BAD_SYNTAX = new Error('The JSON is damaged');

/** Zero bytes after `end`, which stop every loop without a test of its own. */
export const PADDING_BYTES = 16;

/** The last three are not JSON, but Python writes them. */
const WORDS = ['true', 'false', 'null', 'NaN', 'Infinity', '-Infinity'];
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => 10 ** power);

/** A step of a multiplicative hash, whose high bits are the good ones. */
export function mix(hash: number, word: number): number {
  return Math.imul(((hash << 13) | (hash >>> 19)) ^ word, 0x9e3779b1 | 0);
}

export function isSpace(byte: number): boolean {
  return byte === Char.Space || byte === 0x0a || byte === 0x0d || byte === 0x09;
}

export function isDigit(byte: number): boolean {
  return byte >= Char.Zero && byte <= Char.Nine;
}

export class JsonScanner {
  bytes = new Uint8Array(PADDING_BYTES);
  view = new DataView(this.bytes.buffer);
  at = 0;
  end = 0;
  /** Where the last token or skipped value lies; a string's quotes are left out. */
  from = 0;
  to = 0;
  /** Of the last string. */
  hash = 0;
  /** The last number is their sum. Apart, they keep the nanoseconds of a time since the epoch. */
  whole = 0;
  fraction = 0;
  private readonly closers = new Uint8Array(MAX_NESTING);

  /** The next byte that is not white space, without taking it. */
  peek(): number {
    const { bytes, at } = this;
    const byte = bytes[at];
    if (byte > Char.Space) return byte;
    if (byte === Char.Space && bytes[at + 1] > Char.Space) return bytes[(this.at = at + 1)];
    return this.peekPastSpace();
  }

  private peekPastSpace(): number {
    const { bytes } = this;
    let at = this.at;
    let byte = bytes[at];
    while (isSpace(byte)) byte = bytes[++at];
    this.at = at;
    if (at >= this.end) throw OUT_OF_BYTES;
    return byte;
  }

  take(char: Char): boolean {
    if (this.peek() !== char) return false;
    this.at++;
    return true;
  }

  expect(char: Char): void {
    if (!this.take(char)) throw BAD_SYNTAX;
  }

  /** Raw control bytes and unknown escapes are let through, for whoever decodes it to repair. */
  string(): void {
    this.expect(Char.Quote);
    const { bytes, view, end } = this;
    let at = (this.from = this.at);
    let hash = 0;
    // Four bytes at a time, until one of them is a quote, a backslash or below a space.
    for (; ; at += 4) {
      const word = view.getInt32(at, true);
      const quotes = (word ^ 0x22222222) - 0x01010101;
      const backslashes = (word ^ 0x5c5c5c5c) - 0x01010101;
      if ((quotes | backslashes | (word - 0x20202020)) & ~word & 0x80808080) break;
      hash = mix(hash, word);
    }
    for (let byte = bytes[at]; byte !== Char.Quote; byte = bytes[at]) {
      if (at >= end) throw OUT_OF_BYTES;
      hash = mix(hash, byte);
      at += byte === Char.Backslash ? 2 : 1;
    }
    this.hash = hash;
    this.to = at;
    this.at = at + 1;
  }

  /** Reads a number, `true`, `false` or `null`. What is not a number leaves NaN. */
  scalar(): void {
    const { bytes } = this;
    const sign = this.peek() === Char.Minus ? -1 : 1;
    this.from = this.at;
    let at = sign < 0 ? this.at + 1 : this.at;
    let byte = bytes[at];
    if (!isDigit(byte)) return this.word();
    let whole = 0;
    for (; isDigit(byte); byte = bytes[++at]) whole = whole * 10 + (byte - Char.Zero);
    let fraction = 0;
    if (byte === Char.Dot) {
      let digits = 0;
      for (byte = bytes[++at]; isDigit(byte); byte = bytes[++at]) {
        if (digits === POWERS_OF_TEN.length - 1) continue;
        fraction = fraction * 10 + (byte - Char.Zero);
        digits++;
      }
      fraction /= POWERS_OF_TEN[digits];
    }
    this.whole = sign * whole;
    this.fraction = sign * fraction;
    this.at = at;
    if ((byte | 0x20) === 0x65) this.exponent();
    if (this.at >= this.end) throw OUT_OF_BYTES;
    this.to = this.at;
  }

  /** Passes over any value, checking its structure. */
  skipValue(): void {
    const { closers } = this;
    this.peek();
    const from = this.at;
    let depth = 0;
    do {
      if (depth > 0 && closers[depth - 1] === Char.CloseObject) {
        this.string();
        this.expect(Char.Colon);
      }
      const byte = this.peek();
      if (byte === Char.OpenObject || byte === Char.OpenArray) {
        if (depth === MAX_NESTING) throw tooDeep();
        this.at++;
        closers[depth++] = byte + 2;
        if (this.peek() !== byte + 2) continue;
      } else if (byte === Char.Quote) this.string();
      else this.scalar();
      for (; depth > 0 && !this.take(Char.Comma); depth--) this.expect(closers[depth - 1]);
    } while (depth > 0);
    this.from = from;
    this.to = this.at;
  }

  /** Makes the text of the last number `12` if it was `12.0`, as data frames save an id. */
  dropZeroFraction(): void {
    const { bytes } = this;
    let to = this.to;
    while (to > this.from && bytes[to - 1] === Char.Zero) to--;
    if (to > this.from && bytes[to - 1] === Char.Dot) this.to = to - 1;
  }

  /** Sets `hash` for the last token or value, where it was not a string. */
  hashValue(): void {
    const { bytes, view, to } = this;
    let at = this.from;
    let hash = 0;
    for (; at + 4 <= to; at += 4) hash = mix(hash, view.getInt32(at, true));
    for (; at < to; at++) hash = mix(hash, bytes[at]);
    this.hash = hash;
  }

  private exponent(): void {
    const { bytes } = this;
    const sign = bytes[++this.at];
    if (sign === Char.Minus || sign === 0x2b) this.at++;
    while (isDigit(bytes[this.at])) this.at++;
    const value = Number(new TextDecoder().decode(bytes.subarray(this.from, this.at)));
    this.whole = Math.trunc(value);
    this.fraction = Number.isFinite(value) ? value - this.whole : 0;
  }

  private word(): void {
    const { bytes, at } = this;
    for (const word of WORDS) {
      let length = 0;
      while (length < word.length && bytes[at + length] === word.charCodeAt(length)) length++;
      if (length < word.length && at + length >= this.end) throw OUT_OF_BYTES;
      if (length < word.length) continue;
      this.whole = NaN;
      this.fraction = 0;
      this.at = this.to = at + length;
      return;
    }
    throw BAD_SYNTAX;
  }
}
