/** OTLP as JSON: one export request, or one to a line as the Collector's file exporter writes them. */
import type { TraceDraft } from '../draft/trace-draft';
import type { JsonFormat } from '../json/json-format';
import type { JsonReader } from '../json/json-reader';
import { asFields, asList, asNumber, asText, type Fields } from '../json/loose';
import { Char } from '../json/scanner';
import { type OtlpSpan, type Service, SpanKind, STATUS_ERROR } from './span';
import { SpanTrees } from './span-trees';

/** Grafana Tempo calls them batches. */
const RESOURCE_SPANS = /^(resourceSpans|resource_spans|batches)$/;
const SCOPE_SPANS = /^(scope|instrumentation_?library)_?spans$/i;

/** A field by its name in camel case, or as the `.proto` file spells it. */
function field(fields: Fields, name: string): unknown {
  return fields[name] ?? fields[name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)];
}

function timeOf(value: unknown): bigint {
  if (typeof value === 'string' && /^\d{1,20}$/.test(value)) return BigInt(value);
  return BigInt(Math.round(asNumber(value) || 0));
}

function valueOf(any: unknown): unknown {
  const [type = '', value] = Object.entries(asFields(any))[0] ?? [];
  const values = asFields(value).values;
  if (type.startsWith('array')) return asList(values).map(valueOf);
  if (type.startsWith('kvlist')) return attributesOf(values);
  // Integers come as text, since they may have 64 bits.
  return type.startsWith('int') && Number.isSafeInteger(asNumber(value)) ? asNumber(value) : value;
}

function attributesOf(list: unknown): Fields {
  return Object.fromEntries(
    asList(list)
      .map(asFields)
      .map(({ key, value }) => [asText(key), valueOf(value)]),
  );
}

/** The standard asks for a number, but general protobuf libraries write the name. */
function kindOf(value: unknown): SpanKind {
  const name = asText(value)
    .replace(/^SPAN_KIND_/, '')
    .toLowerCase();
  const named = Object.entries(SpanKind).find(([key]) => key.toLowerCase() === name)?.[1];
  return typeof named === 'number' ? named : asNumber(value) || SpanKind.Unspecified;
}

function spanOf(service: Service, span: Fields): OtlpSpan {
  const idOf = (name: string): string => asText(field(span, name)).replace(/^0+$/, '');
  const { code } = asFields(span.status);
  return {
    service,
    traceId: idOf('traceId'),
    id: idOf('spanId'),
    parentId: idOf('parentSpanId'),
    name: asText(span.name),
    kind: kindOf(span.kind),
    start: timeOf(field(span, 'startTimeUnixNano')),
    end: timeOf(field(span, 'endTimeUnixNano')),
    hasFailed: asNumber(code) === STATUS_ERROR || code === 'STATUS_CODE_ERROR',
    attributes: attributesOf(span.attributes),
    events: asList(span.events)
      .map(asFields)
      .map((event) => ({
        time: timeOf(field(event, 'timeUnixNano')),
        name: asText(event.name),
        attributes: attributesOf(event.attributes),
      })),
  };
}

export class OtlpJson implements JsonFormat {
  isRecognised = false;
  private readonly trees = new SpanTrees();

  constructor(private readonly json: JsonReader) {}

  member(key: string, firstElement?: number): Promise<unknown> | undefined {
    if (!RESOURCE_SPANS.test(key)) return undefined;
    this.isRecognised ||= key !== 'batches' && firstElement === Char.CloseArray;
    return this.json.largeElements(() => this.readService());
  }

  toDraft(): TraceDraft {
    return this.trees.draft;
  }

  private async readService(): Promise<void> {
    const { json } = this;
    const service: Service = { attributes: {} };
    for await (const key of json.members()) {
      if (key === 'resource')
        service.attributes = attributesOf(asFields(await json.read(() => json.value())).attributes);
      else if (SCOPE_SPANS.test(key)) await json.largeElements(() => this.readScope(service));
      else await json.skip();
    }
  }

  private async readScope(service: Service): Promise<void> {
    const { json } = this;
    for await (const key of json.members()) {
      if (key !== 'spans') await json.skip();
      else {
        await json.elements(() => {
          this.trees.add(spanOf(service, asFields(json.value())));
          this.isRecognised = true;
        });
      }
    }
  }
}
