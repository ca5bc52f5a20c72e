/** PyTorch's profiler, among others, puts names into its JSON without escaping their quotes. */
import type { JsonReader } from '../json/json-reader';
import { BAD_SYNTAX, Char, OUT_OF_BYTES } from '../json/scanner';

const LONGEST_NAME_BYTES = 2048;
const NEWLINE = 0x0a;
const KEY = String.raw`"(?:ph|ts|pid|tid|dur|cat|name|args)"\s*:`;
/** The quote that is followed by another field of the event, or by the event's end. */
const CLOSING_QUOTE = new RegExp(String.raw`"\s*(?:,\s*${KEY}|\}\s*(?:,\s*\{|\]))`);
const OTHER_EVENT = new RegExp(KEY);

/** Takes the string at the reader, which may hold bare quotes. Throws if it has no clear end. */
export function takeUnescapedName(json: JsonReader): string {
  json.expect(Char.Quote);
  const { bytes, at } = json;
  const ahead = bytes.subarray(at, Math.min(json.end, at + LONGEST_NAME_BYTES));
  const text = String.fromCharCode(...ahead);
  const length = text.search(CLOSING_QUOTE);
  if (length < 0 && ahead.length < LONGEST_NAME_BYTES && !/\n.*\n/s.test(text)) throw OUT_OF_BYTES;
  const name = ahead.subarray(0, Math.max(0, length));
  // A name that runs on into another event was cut, not left unescaped.
  if (length < 0 || name.includes(NEWLINE) || OTHER_EVENT.test(text.slice(0, length))) {
    throw BAD_SYNTAX;
  }
  json.at = at + length + 1;
  return new TextDecoder().decode(name);
}
