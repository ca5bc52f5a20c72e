/** What to say of a file that no importer knows: what it is, and what to do instead. */
import { UserError } from '../user-error';
import { isSpace } from './json/scanner';

export const WHAT_OPENS =
  'Weft opens .weft files, Chrome trace JSON, Perfetto traces, OTLP, .cpuprofile files and speedscope JSON';

const UNPACK = 'unpack it first, since Weft only undoes gzip';
const RECORD_PYTHON = 'record the program with "weft record -- python3 app.py"';
const RECORD_NODE = 'record the program with "weft record -- node app.js"';
const RECORD = 'record the program with "weft record"';
const IN_DEVTOOLS = "open it in the Memory panel of Chrome's DevTools";
const AS_OTLP = 'export the spans as OTLP instead';
const SIGNATURE_BYTES = 4096;

export const HEAP_PROFILE = `it is a heap profile, which tells of memory and not of time; ${IN_DEVTOOLS}`;

type Signatures = readonly (readonly [signature: RegExp, verdict: string])[];

/* eslint-disable no-control-regex -- these are the first bytes of binary files */

/** These begin like JSON or like a Perfetto trace, so they are ruled out before any importer looks. */
const LOOK_ALIKES: Signatures = [
  [
    // A marshalled dictionary whose first key is a tuple of three: file, line and function.
    /^[{\xfb][)\xa9]\x03[aAtuzZ\xc1\xda\xe1\xf4\xf5\xfa]/,
    `it is the output of cProfile, which has totals but no timeline; ${RECORD_PYTHON}`,
  ],
  [
    // After any times comes the first value type, which is two indexes into the strings.
    /^(?:[\x48\x50\x60][\x80-\xff]{0,9}[\0-\x7f])*[\x0a\x5a][\x04-\x06]\x08[\x80-\xff]?[\0-\x7f]\x10|^\x32\0\x32/,
    `it is a pprof profile, which has totals but no timeline; open it with pprof or speedscope, or ${RECORD}`,
  ],
];

const OTHER_FILES: Signatures = [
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
  [/^\s*<(\?xml[^]*<)?svg\b/, `it is a picture, such as a flame graph; ${RECORD}`],
  [/^PERFILE2/, `it is a recording of Linux perf; ${WHAT_OPENS}`],
  [/^(TRACE:\s+)?# tracer:/, `it is ftrace text; ${WHAT_OPENS}`],
  [/^\x7fELF/, 'it is a program or a core dump; for a process that still runs, use "weft attach"'],
  [/^memray\0/, 'it is a capture of Memray, which tells of memory and not of time; open it there'],
  [/^MOJ[\x01-\x09]/, 'it is a profile of Austin; convert it with austin2speedscope'],
  [/^FLR\0/, 'it is a recording of Java Flight Recorder; open it in JDK Mission Control'],
  [/^v8-version,\d/, `it is the log of node --prof; use node --cpu-prof, or ${RECORD_NODE}`],
  [/^# callgrind format|^events: \w/m, `it is a Callgrind profile, without a timeline; ${RECORD}`],
  [/^type,pid,name,site,/, 'it is a table that Weft exported; open the trace that it came from'],
  [
    /^[^\0]*\n[ \t]*(\[\s*)?\{\s*"/,
    'it has other text before its JSON; remove the lines above the first bracket',
  ],
  [
    /^(?=[^\n]*;|[^\n]*\n[^\n]*;)[^\n]+ \d+\r?\n([^\n]+ \d+\r?\n|$)/,
    `it holds folded stacks, which have totals but no timeline; open it in speedscope, or ${RECORD}`,
  ],
  [/^#!|^(import|from|const) \S+.*\n/m, `it looks like a program, not a trace; ${RECORD}`],
  [/^[^\0-\x08\x0e-\x1a]+$/, `it is text, but not a trace; ${WHAT_OPENS}`],
];
/* eslint-enable no-control-regex */

const OTHER_JSON: Signatures = [
  [/^\s*\{\s*"snapshot"\s*:\s*\{/, `it is a heap snapshot, which tells of memory; ${IN_DEVTOOLS}`],
  [/"reportVersion"\s*:/, `it is a diagnostic report of Node, without a timeline; ${RECORD_NODE}`],
  [/"scriptId"[^]*"ranges"\s*:/, `it is V8's code coverage, without a timeline; ${RECORD_NODE}`],
  [/"schema"\s*:\s*1\s*,\s*"durationMs"/, "it is Weft's report; give the trace that it came from"],
  [
    /"meta"\s*:\s*\{[^]*"(stackwalk|preprocessedProfileVersion)"\s*:/,
    'it is a profile of the Firefox Profiler; open it there',
  ],
  [
    /"log"\s*:\s*\{[^]*"(creator|entries)"\s*:/,
    "it is an HTTP archive (HAR); open it in the Network panel of Chrome's DevTools",
  ],
  [/"traceID"\s*:/, `it is a trace in Jaeger's own format; ${AS_OTLP}`],
  [/^\s*\[[^]*"traceId"\s*:/, `it is a trace in Zipkin's format; ${AS_OTLP}`],
  [/"trace_id"\s*:\s*"0x/, `it is the output of OpenTelemetry's console exporter; ${AS_OTLP}`],
  [/"resource(Metrics|Logs)"\s*:/, `it holds OpenTelemetry's metrics or logs; ${AS_OTLP}`],
  [
    /"(frame_records|root_frame)"\s*:/,
    "it is a session of pyinstrument; save it with pyinstrument's option -r speedscope",
  ],
];

function verdictOn(head: Uint8Array, signatures: Signatures): string | undefined {
  const start = String.fromCharCode(...head.subarray(0, SIGNATURE_BYTES));
  return signatures.find(([signature]) => signature.test(start))?.[1];
}

export function refuseLookAlike(head: Uint8Array): void {
  const verdict = verdictOn(head, LOOK_ALIKES);
  if (verdict) throw new UserError(verdict);
}

export function foreignJson(head: Uint8Array): UserError {
  return new UserError(verdictOn(head, OTHER_JSON) ?? `it is JSON, but not a trace; ${WHAT_OPENS}`);
}

export function foreignFile(head: Uint8Array): UserError {
  if (head.length === 0) return new UserError('the file is empty');
  if (head.every(isSpace)) return new UserError('the file is empty, apart from white space');
  return new UserError(
    verdictOn(head, OTHER_FILES) ?? `it is not a trace, or its start is damaged; ${WHAT_OPENS}`,
  );
}
