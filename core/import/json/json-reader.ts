import { MAX_NESTING, MAX_VALUE_BYTES, tooDeep, tooLong } from '../limits';
import { JsonText } from './json-text';
import { BAD_SYNTAX, Char, JsonScanner, OUT_OF_BYTES, PADDING_BYTES } from './scanner';

/**
 * Walks a JSON file of any size while holding only a window of it. The scanner's methods run
 * inside `read` or `elements`, which start them again when the window was too short. All throw
 * `OUT_OF_BYTES` if the file is cut, and `BAD_SYNTAX` if it is damaged.
 */
export class JsonReader extends JsonScanner {
  readonly text = new JsonText();
  private readonly chunks: AsyncIterator<Uint8Array>;
  private droppedBytes = 0;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    super();
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** The position in the file. */
  get offset(): number {
    return this.droppedBytes + this.at;
  }

  /** Drops what is before `at`, and reads on. False at the end of the file. */
  async fill(): Promise<boolean> {
    const kept = this.end - this.at;
    if (kept > MAX_VALUE_BYTES) throw tooLong('a string or an event');
    this.bytes.copyWithin(0, this.at, this.end);
    this.droppedBytes += this.at;
    this.at = 0;
    this.end = kept;
    // Doubling keeps the restarts on a long value linear in its length.
    while (this.end <= Math.min(2 * kept, MAX_VALUE_BYTES)) {
      const next = await this.chunks.next();
      if (next.done) break;
      this.append(next.value);
    }
    this.bytes.fill(0, this.end, this.end + PADDING_BYTES);
    return this.end > kept;
  }

  /** The next byte that is not white space, without taking it; undefined at the end of the file. */
  async next(): Promise<number | undefined> {
    do {
      try {
        return this.peek();
      } catch (error) {
        if (error !== OUT_OF_BYTES) throw error;
      }
    } while (await this.fill());
    return undefined;
  }

  /** The first byte of the first element of the array at the reader, without taking anything. */
  firstElement(): Promise<number | undefined> {
    return this.read(() => {
      const start = this.at;
      const first = this.take(Char.OpenArray) ? this.peek() : undefined;
      this.at = start;
      return first;
    });
  }

  /** `scan` must change nothing until it has scanned all that it needs. */
  async read<Result>(scan: () => Result): Promise<Result> {
    await this.next();
    for (;;) {
      const start = this.at;
      try {
        return scan();
      } catch (error) {
        if (error !== OUT_OF_BYTES) throw error;
        this.at = start;
        if (!(await this.fill())) throw error;
      }
    }
  }

  /** Calls `scan` at each element of an array. Anything else is skipped. */
  async elements(scan: () => void): Promise<void> {
    if ((await this.next()) !== Char.OpenArray) return this.skip();
    this.at++;
    await this.sequence(scan);
    await this.read(() => this.expect(Char.CloseArray));
  }

  /** Calls `scan` at each value up to a `]` or the end of the file, with commas or without. */
  async sequence(scan: () => void): Promise<void> {
    while (!this.scanWindow(scan)) {
      if (await this.fill()) continue;
      if (this.at < this.end) throw OUT_OF_BYTES;
      return;
    }
  }

  /** As `elements`, for elements that are too large to scan in one go. */
  async largeElements(read: () => Promise<void>): Promise<void> {
    if ((await this.next()) !== Char.OpenArray) return this.skip();
    this.at++;
    while (!(await this.closes(Char.CloseArray))) await read();
  }

  /** Gives each key of an object, with the reader at its value. Anything else is skipped. */
  async *members(): AsyncIterable<string> {
    if ((await this.next()) !== Char.OpenObject) return await this.skip();
    this.at++;
    while (!(await this.closes(Char.CloseObject))) yield await this.read(() => this.key());
  }

  key(): string {
    this.string();
    const key = this.text.ofString(this.bytes, this.from, this.to);
    this.expect(Char.Colon);
    return key;
  }

  value(): unknown {
    this.skipValue();
    const value = this.text.parse(this.bytes, this.from, this.to);
    if (value === undefined) throw BAD_SYNTAX;
    return value;
  }

  /** A number, which may be in quotes; NaN for any other value. */
  number(): number {
    this.scanNumber();
    return this.whole + this.fraction;
  }

  /** As `number`, leaving it in `whole` and `fraction`. */
  scanNumber(): void {
    const byte = this.peek();
    if (byte === Char.Quote) this.quotedNumber();
    else if (byte === Char.OpenObject || byte === Char.OpenArray) {
      this.skipValue();
      this.whole = NaN;
    } else this.scalar();
  }

  /** Passes over a value of any size, holding none of it. */
  async skip(): Promise<void> {
    const first = await this.next();
    if (first !== Char.Quote && first !== Char.OpenObject && first !== Char.OpenArray) {
      return this.read(() => this.scalar());
    }
    let depth = 0;
    let inString = false;
    let escaped = false;
    do {
      const { bytes, end } = this;
      for (let at = this.at; at < end;) {
        const byte = bytes[at++];
        if (escaped) escaped = false;
        else if (byte === Char.Quote) inString = !inString;
        else if (inString) escaped = byte === Char.Backslash;
        else if (byte === Char.OpenObject || byte === Char.OpenArray) depth++;
        else if (byte === Char.CloseObject || byte === Char.CloseArray) depth--;
        if (depth > MAX_NESTING) throw tooDeep();
        if (depth > 0 || inString) continue;
        this.at = at;
        return;
      }
      this.at = end;
    } while (await this.fill());
    throw OUT_OF_BYTES;
  }

  private quotedNumber(): void {
    this.string();
    const text = this.text.ofString(this.bytes, this.from, this.to).trim();
    const [, sign, whole, fraction] = /^(-?)(\d+)(\.\d+)$/.exec(text) ?? [];
    this.whole = whole ? Number(sign + whole) : text ? Number(text) : NaN;
    this.fraction = whole ? Number(sign + fraction) : 0;
  }

  private async closes(closer: Char): Promise<boolean> {
    if ((await this.next()) === Char.Comma) this.at++;
    const byte = await this.next();
    if (byte === undefined) throw OUT_OF_BYTES;
    if (byte === closer) this.at++;
    else if (byte === Char.CloseArray || byte === Char.CloseObject) throw BAD_SYNTAX;
    return byte === closer;
  }

  /** True at a `]`; false with `at` on the value that the window cuts, or at the window's end. */
  private scanWindow(scan: () => void): boolean {
    let start = -1;
    try {
      for (;;) {
        let byte = this.peek();
        for (; byte === Char.Comma; byte = this.peek()) this.at++;
        if (byte === Char.CloseArray) return true;
        start = this.at;
        scan();
        start = -1;
      }
    } catch (error) {
      if (error !== OUT_OF_BYTES) throw error;
      if (start >= 0) this.at = start;
      return false;
    }
  }

  private append(chunk: Uint8Array): void {
    const needed = this.end + chunk.length + PADDING_BYTES;
    if (needed > this.bytes.length) {
      const larger = new Uint8Array(2 * needed);
      larger.set(this.bytes.subarray(0, this.end));
      this.bytes = larger;
      this.view = new DataView(larger.buffer);
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }
}
