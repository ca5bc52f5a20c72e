// Prints the events of a .weft file, one a line: for working on an agent.
import { readFileSync } from 'node:fs';
import { ChunkReader } from '../core/format/chunk-reader';
import { ChunkType } from '../core/format/chunks';
import { EventDecoder } from '../core/format/event-decoder';
import { EVENT_SHAPES, EventKind, type EventShape } from '../core/format/events';
import type { TraceEvent } from '../core/format/trace-event';
import { baseName } from '../core/model/names';
import { printable } from '../core/text/printable';

// A reader such as `head` may leave early.
process.stdout.on('error', () => process.exit());

const labels = new Map<string, string>();

function describe(stream: number, event: TraceEvent): string | undefined {
  const label = (type: string, id: number): string =>
    labels.get(`${stream} ${type} ${id}`) ?? `${id}`;
  const define = (type: string, text: string): undefined =>
    void labels.set(`${stream} ${type} ${event.a}`, text);
  const { kind, a, b, c, d, e } = event;
  if (kind === EventKind.Text) return define('string', event.text);
  if (kind === EventKind.Stack) return define('stack', label('frame', c));
  if (kind === EventKind.Frame) {
    return define('frame', `${label('string', b)}@${baseName(label('string', c))}:${d}`);
  }
  if (kind === EventKind.Thread || kind === EventKind.Task)
    define('actor', `${label('string', b)}#${a}`);
  if (kind === EventKind.Resource) define('resource', `${label('string', b)}#${a}`);

  const shape: EventShape = EVENT_SHAPES[EventKind[kind] as keyof typeof EventKind];
  const words = [a, b, c, d, e];
  const fields = Object.entries(shape.words).flatMap(([name, type], at) =>
    words[at] ? [`${name}=${label(type, words[at])}`] : [],
  );
  if (event.detail) fields.push(`${shape.detail}=${event.detail}`);
  if (shape.value && !Number.isNaN(event.value)) {
    fields.push(
      `${shape.value[0]}=${shape.value[1] === 'number' ? event.value : event.value / 1e6}`,
    );
  }
  if (event.inferred) fields.push('inferred');
  return `${stream} ${(event.time / 1e6).toFixed(3)} ${EventKind[kind]} ${fields.join(' ')}`;
}

const reader = new ChunkReader(({ type, stream, payload }) => {
  if (type !== ChunkType.Events) return console.log(printable(new TextDecoder().decode(payload)));
  const decoder = new EventDecoder(payload);
  const lines = [];
  while (decoder.next()) lines.push(describe(stream, decoder.event));
  console.log(lines.flatMap((line) => (line ? [printable(line)] : [])).join('\n'));
});
reader.push(readFileSync(process.argv[2]));
reader.end();
