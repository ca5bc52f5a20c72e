/** An event's debug annotations, as the JSON text that the model keeps. */
import { MAX_NESTING, tooDeep } from '../limits';
import { ANNOTATION, type Annotation, NESTED_VALUE, type TrackEvent } from './messages';
import { decode } from './protobuf';
import type { Sequence } from './sequence';

const NESTED_ARRAY = 2;

type Scalar = Pick<Annotation, 'bool' | 'int' | 'uint' | 'double' | 'string' | 'pointer'>;

function scalarJson({ bool, int, uint, double, string, pointer }: Scalar): string | undefined {
  if (bool !== undefined) return String(bool !== 0);
  if (pointer !== undefined) return `"0x${pointer.toString(16)}"`;
  if (double !== undefined) return JSON.stringify(Number.isFinite(double) ? double : `${double}`);
  return (int ?? uint)?.toString() ?? (string === undefined ? undefined : JSON.stringify(string));
}

function nestedJson(bytes: Uint8Array, depth: number): string {
  if (depth > MAX_NESTING) throw tooDeep();
  const nested = decode(NESTED_VALUE, bytes);
  const { kind, keys = [], values = [], elements = [] } = nested;
  if (kind === NESTED_ARRAY) return `[${elements.map((each) => nestedJson(each, depth + 1))}]`;
  const members = values.map(
    (each, at) => `${JSON.stringify(keys[at] ?? '')}:${nestedJson(each, depth + 1)}`,
  );
  return scalarJson(nested) ?? `{${members}}`;
}

function checkedJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    return JSON.stringify(text);
  }
}

function valueJson(annotation: Annotation, sequence: Sequence, depth: number): string {
  if (depth > MAX_NESTING) throw tooDeep();
  const { nested, json, entries, elements, stringIid } = annotation;
  if (nested) return nestedJson(nested, depth + 1);
  if (json !== undefined) return checkedJson(json);
  if (entries)
    return `{${entries.map((each) => memberJson(decode(ANNOTATION, each), sequence, depth + 1))}}`;
  if (elements)
    return `[${elements.map((each) => valueJson(decode(ANNOTATION, each), sequence, depth + 1))}]`;
  return (
    scalarJson(annotation) ?? JSON.stringify(sequence.text('annotationStrings', stringIid) ?? null)
  );
}

function memberJson(annotation: Annotation, sequence: Sequence, depth: number): string {
  const name = annotation.name ?? sequence.text('annotationNames', annotation.nameIid) ?? '';
  return `${JSON.stringify(name)}:${valueJson(annotation, sequence, depth)}`;
}

/** Undefined if the event has none. */
export function argumentsJson(
  { annotations = [], log }: TrackEvent,
  sequence: Sequence,
): string | undefined {
  const message = sequence.text('logBodies', log?.bodyIid);
  const all =
    message === undefined ? annotations : [...annotations, { name: 'message', string: message }];
  return all.length > 0 ? `{${all.map((each) => memberJson(each, sequence, 1))}}` : undefined;
}
