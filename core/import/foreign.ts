/** What to say of a file that no importer knows. */
import { UserError } from '../user-error';
import { isSpace } from './json/scanner';

export const WHAT_OPENS =
  'Weft opens .weft files, Chrome trace JSON, Perfetto traces, .cpuprofile files and speedscope JSON';

const UNPACK = 'unpack it first, since Weft only undoes gzip';
const SIGNATURE_BYTES = 512;

/* eslint-disable no-control-regex -- these are the first bytes of binary files */
const KNOWN: readonly (readonly [signature: RegExp, verdict: string])[] = [
  [/^WEFT\r?\n?$/, 'it is too short to be a trace'],
  [/^WEFT[\r\n]/, 'it is a Weft trace that was damaged by being copied as text; copy it as binary'],
  [/^\0+$/, 'it begins with nothing but zero bytes, as a file does whose writing failed'],
  [/^PK\x03\x04/, `it is a zip archive; ${UNPACK}`],
  [/^[^]{257}ustar/, `it is a tar archive; ${UNPACK}`],
  [/^\x28\xb5\x2f\xfd/, `it is compressed with zstd; ${UNPACK}`],
  [/^BZh\d/, `it is compressed with bzip2; ${UNPACK}`],
  [/^\xfd7zXZ/, `it is compressed with xz; ${UNPACK}`],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'it is text in UTF-32; save it as UTF-8'],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer; get the file itself with git lfs pull'],
  [/^\s*<(!doctype html|html)/i, 'it is a web page, not a trace; open it in a browser'],
  [/^PERFILE2/, `it is a recording of Linux perf; ${WHAT_OPENS}`],
  [/^(TRACE:\s+)?# tracer:/, `it is ftrace text; ${WHAT_OPENS}`],
  [
    /^[^\0]*\n[ \t]*(\[\s*)?\{\s*"/,
    'it has other text before its JSON; remove the lines above the first bracket',
  ],
  [/^[^\0-\x08\x0e-\x1a]+$/, `it is text, but not a trace; ${WHAT_OPENS}`],
];
/* eslint-enable no-control-regex */

export function foreignFile(head: Uint8Array): UserError {
  if (head.length === 0) return new UserError('the file is empty');
  if (head.every(isSpace)) return new UserError('the file is empty, apart from white space');
  const start = String.fromCharCode(...head.subarray(0, SIGNATURE_BYTES));
  const known = KNOWN.find(([signature]) => signature.test(start));
  return new UserError(known?.[1] ?? `it is not a trace, or its start is damaged; ${WHAT_OPENS}`);
}
