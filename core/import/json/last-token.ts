import type { JsonScanner } from './scanner';

const WORDS = 3;

function maskOf(bytes: number): number {
  return bytes >= 4 ? -1 : bytes <= 0 ? 0 : (1 << (8 * bytes)) - 1;
}

/**
 * The last short value of one field. An event mostly has the process, thread and category of the
 * one before it, and three comparisons then stand for scanning the value and looking it up.
 */
export class LastToken {
  /** What the value was turned into. */
  answer = 0;
  private length = 0;
  /** Each word of the value, followed by the mask of its bytes that count. Nothing matches at first. */
  private readonly words = Int32Array.of(1, 0, 0, 0, 0, 0);

  constructor(private readonly scanner: JsonScanner) {}

  /** Takes the value at the scanner if it is the same. */
  takeAgain(): boolean {
    const { words, scanner } = this;
    const { view, at } = scanner;
    const differs =
      ((view.getInt32(at, true) & words[1]) ^ words[0]) |
      ((view.getInt32(at + 4, true) & words[3]) ^ words[2]) |
      ((view.getInt32(at + 8, true) & words[5]) ^ words[4]);
    if (differs !== 0) return false;
    scanner.at = at + this.length;
    return true;
  }

  /** Keeps the value that was just scanned from `from`. */
  remember(from: number, answer: number): void {
    const { words, scanner } = this;
    // The byte after it is compared too, or 12 would match the start of 123.
    const compared = scanner.at - from + 1;
    if (compared > 4 * WORDS || scanner.at >= scanner.end) return;
    for (let word = 0; word < WORDS; word++) {
      words[2 * word + 1] = maskOf(compared - 4 * word);
      words[2 * word] = scanner.view.getInt32(from + 4 * word, true) & words[2 * word + 1];
    }
    this.length = compared - 1;
    this.answer = answer;
  }
}
