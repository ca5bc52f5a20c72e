/** An event's debug annotations, as the JSON text that the model keeps. */
import {
  MAX_NESTING,
  MAX_PACKET_FIELDS,
  MAX_VALUE_BYTES,
  tooDeep,
  tooLong,
  tooMany,
} from '../limits';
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

function checkedJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    return JSON.stringify(text);
  }
}

/** Writes those of one event. A few bytes can name a long text many times over, so it keeps count. */
class AnnotationWriter {
  private values = 0;
  private internedLength = 0;

  constructor(private readonly sequence: Sequence) {}

  member(annotation: Annotation, depth: number): string {
    const name = annotation.name ?? this.interned('annotationNames', annotation.nameIid) ?? '';
    return `${JSON.stringify(name)}:${this.value(annotation, depth)}`;
  }

  private value(annotation: Annotation, depth: number): string {
    const { nested, json, entries, elements, stringIid } = annotation;
    const inner = (bytes: Uint8Array): Annotation => decode(ANNOTATION, bytes);
    this.count(depth);
    if (nested) return this.nested(nested, depth + 1);
    if (json !== undefined) return checkedJson(json);
    if (entries) return `{${entries.map((each) => this.member(inner(each), depth + 1))}}`;
    if (elements) return `[${elements.map((each) => this.value(inner(each), depth + 1))}]`;
    return (
      scalarJson(annotation) ??
      JSON.stringify(this.interned('annotationStrings', stringIid) ?? null)
    );
  }

  private nested(bytes: Uint8Array, depth: number): string {
    this.count(depth);
    const nested = decode(NESTED_VALUE, bytes);
    const { kind, keys = [], values = [], elements = [] } = nested;
    if (kind === NESTED_ARRAY) return `[${elements.map((each) => this.nested(each, depth + 1))}]`;
    const members = values.map(
      (each, at) => `${JSON.stringify(keys[at] ?? '')}:${this.nested(each, depth + 1)}`,
    );
    return scalarJson(nested) ?? `{${members}}`;
  }

  private count(depth: number): void {
    if (depth > MAX_NESTING) throw tooDeep();
    if (++this.values > MAX_PACKET_FIELDS) throw tooMany(MAX_PACKET_FIELDS, 'fields in one packet');
  }

  private interned(...reference: Parameters<Sequence['text']>): string | undefined {
    const text = this.sequence.text(...reference);
    this.internedLength += text?.length ?? 0;
    if (this.internedLength > MAX_VALUE_BYTES) throw tooLong('an event');
    return text;
  }
}

export function hasArguments({ annotations, log }: TrackEvent): boolean {
  return annotations !== undefined || log !== undefined;
}

export function argumentsJson({ annotations = [], log }: TrackEvent, sequence: Sequence): string {
  const message = { name: 'message', string: sequence.text('logBodies', log?.bodyIid) };
  const writer = new AnnotationWriter(sequence);
  return `{${(log ? [...annotations, message] : annotations).map((each) => writer.member(each, 1))}}`;
}
