import { writeFileSync } from 'node:fs';

const FUNCTIONS = 200;
const DEEPEST = 7;

/** Nested calls as VizTracer writes them: complete events, each after the calls that it made. */
export function writeChromeJson(path: string, count: number): string {
  const events: string[] = [];
  let now = 0;
  const call = (depth: number, tid: number): void => {
    const [ts, index] = [now, (events.length * 7 + depth * 31) % FUNCTIONS];
    now += 0.4;
    const callees = depth < DEEPEST ? 1 + ((events.length + depth) % 3) : 0;
    for (let made = 0; made < callees && events.length < count; made++) call(depth + 1, tid);
    now += 1 + (index % 5);
    const name = `handle_${index} (/srv/app/module_${index % 12}.py:${index * 3})`;
    const dur = Number((now - ts).toFixed(1));
    events.push(
      JSON.stringify({ pid: 1, tid, ts: Number(ts.toFixed(1)), dur, name, ph: 'X', cat: 'FEE' }),
    );
    now += 0.3;
  };
  for (let round = 0; events.length < count; round++) call(0, 1 + (round % 2));
  writeFileSync(path, `{"traceEvents":[${events.join(',\n')}]}`);
  return path;
}
