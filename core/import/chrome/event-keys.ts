import { NONE } from '../../model/table';
import type { JsonReader } from '../json/json-reader';
import { Char } from '../json/scanner';
import { TokenCache } from '../json/token-cache';

const COMMON_KEYS = ['ph', 'ts', 'pid', 'tid', 'dur', 'cat', 'name', 'args'] as const;
const RARE_KEYS = [
  'tdur',
  'id',
  'id2',
  'scope',
  'bind_id',
  'bp',
  'flow_in',
  'flow_out',
  'sf',
  'stack',
] as const;
const KEYS = [...COMMON_KEYS, ...RARE_KEYS];

export type Key = (typeof KEYS)[number];

/** The four bytes after the opening quote of each common key, as one number. */
const [PH, TS, PID, TID, DUR, CAT, NAME, ARGS] = COMMON_KEYS.map((key) =>
  new DataView(new TextEncoder().encode(`${key}":`).buffer).getInt32(0, true),
);

/** Tells the keys of an event. Most of a file is the common ones, which take one comparison each. */
export class EventKeys {
  private readonly cache: TokenCache;

  constructor(private readonly json: JsonReader) {
    this.cache = new TokenCache(json, () =>
      KEYS.indexOf(json.text.ofString(json.bytes, json.from, json.to) as Key),
    );
  }

  /** Takes a key and its colon. A key that Weft has no use for is undefined. */
  next(): Key | undefined {
    const { json } = this;
    const { bytes, at } = json;
    if (bytes[at] === Char.Quote) {
      const word = json.view.getInt32(at + 1, true);
      if (word === PH || word === TS) {
        json.at = at + 5;
        return word === PH ? 'ph' : 'ts';
      }
      const short =
        word === PID
          ? 'pid'
          : word === TID
            ? 'tid'
            : word === DUR
              ? 'dur'
              : word === CAT
                ? 'cat'
                : undefined;
      if (short !== undefined && bytes[at + 5] === Char.Colon) {
        json.at = at + 6;
        return short;
      }
      if (
        (word === NAME || word === ARGS) &&
        bytes[at + 5] === Char.Quote &&
        bytes[at + 6] === Char.Colon
      ) {
        json.at = at + 7;
        return word === NAME ? 'name' : 'args';
      }
    }
    json.string();
    const key = this.cache.get();
    json.expect(Char.Colon);
    return key === NONE ? undefined : KEYS[key];
  }
}
