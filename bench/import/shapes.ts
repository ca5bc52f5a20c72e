/** Large Chrome traces, shaped like those of real writers. */
import { closeSync, openSync, writeSync } from 'node:fs';

/** An endless run of events, as JSON text. */
export type Shape = () => Iterable<string>;

const FUNCTIONS = 3000;
const MAX_DEPTH = 25;

function randomNumbers(): () => number {
  let state = 1;
  return () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
}

/** Calls and returns of a program whose time goes mostly to a few of its functions. */
function* calls(): Iterable<{ opens: boolean; callee: number; start: number; time: number }> {
  const random = randomNumbers();
  const open: { callee: number; start: number }[] = [];
  for (let time = 81_995_533_209.122; ; time += 0.05 + 3 * random()) {
    const opens = open.length === 0 || (open.length < MAX_DEPTH && random() < 0.5);
    if (opens) open.push({ callee: Math.floor(FUNCTIONS * random() ** 3), start: time });
    const { callee, start } = open[open.length - 1];
    if (!opens) open.pop();
    yield { opens, callee, start, time };
  }
}

/** One event for each return, so children come before their parents. About 170 bytes each. */
export function* vizTracer(): Iterable<string> {
  const names = Array.from(
    { length: FUNCTIONS },
    (_, at) =>
      `Handler${at % 97}.step_${at} (/usr/lib/python3.12/site-packages/app/mod${at % 61}.py:${at})`,
  );
  for (const { opens, callee, start, time } of calls()) {
    if (opens) continue;
    const [ts, dur] = [start.toFixed(3), (time - start).toFixed(3)];
    yield `{"pid": 222311, "tid": 222311, "ts": ${ts}, "ph": "X", "cat": "fee", "dur": ${dur}, "name": "${names[callee]}"}`;
  }
}

/** Short begin and end events, the most that a gigabyte can hold. About 75 bytes each. */
export function* beginsAndEnds(): Iterable<string> {
  for (const { opens, callee, time } of calls()) {
    yield `{"ph":"${opens ? 'B' : 'E'}","pid":1,"tid":1,"ts":${time.toFixed(3)},"cat":"app","name":"f${callee}"}`;
  }
}

/** Arguments that differ in every event, as PyTorch writes them. About 270 bytes each. */
export function* pyTorch(): Iterable<string> {
  let id = 0;
  for (const { opens, callee, start, time } of calls()) {
    if (opens) continue;
    const args = `{"External id": ${++id}, "Record function id": 0, "Input type": ["float", "float", "Scalar"], "Input Dims": [[${callee}, 128], [128], []], "Ev Idx": ${id}}`;
    yield `{"ph": "X", "cat": "cpu_op", "name": "aten::op_${callee}", "pid": 5979, "tid": 5979, "ts": ${start.toFixed(3)}, "dur": ${(time - start).toFixed(3)}, "args": ${args}}`;
  }
}

/** Writes events until either count is reached, and gives the size of the file. */
export function writeTrace(
  path: string,
  shape: Shape,
  { events = Infinity, bytes = Infinity },
): number {
  const file = openSync(path, 'w');
  let [text, written, count] = ['{"traceEvents": [', 0, 0];
  for (const event of shape()) {
    text += count === 0 ? event : `, ${event}`;
    if (++count >= events || written >= bytes) break;
    if (text.length < 1e6) continue;
    written += writeSync(file, text);
    text = '';
  }
  written += writeSync(file, `${text}]}`);
  closeSync(file);
  return written;
}

/** Four events for each promise, as `node.async_hooks` writes them. About 170 bytes each. */
export function* nodeAsyncHooks(): Iterable<string> {
  for (let id = 2, ts = 347_499_035; ; id++) {
    const event = (phase: string, name: string, args = '{}'): string =>
      `{"pid":9214,"tid":9214,"ts":${(ts += 2)},"tts":84586,"ph":"${phase}","cat":"node,node.async_hooks","name":"${name}","dur":0,"tdur":0,"id":"0x${id.toString(16)}","args":${args}}`;
    yield event(
      'b',
      'PROMISE',
      `{"data":{"triggerAsyncId":${id - 1},"executionAsyncId":${id - 1}}}`,
    );
    yield event('b', 'PROMISE_CALLBACK');
    yield event('e', 'PROMISE_CALLBACK');
    yield event('e', 'PROMISE');
  }
}
