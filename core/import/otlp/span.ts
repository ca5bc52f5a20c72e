/** OpenTelemetry's spans, whichever encoding they came in. */
import type { Fields } from '../json/loose';

export enum SpanKind {
  Unspecified = 0,
  Internal = 1,
  Server = 2,
  Client = 3,
  Producer = 4,
  Consumer = 5,
}

export const STATUS_ERROR = 2;

/** The service that some spans come from. Its attributes may follow them in the file. */
export interface Service {
  attributes: Fields;
}

export interface OtlpSpan {
  readonly service: Service;
  /** Ids are only compared, so their encoding does not matter. `parentId` is empty for a root. */
  readonly traceId: string;
  readonly id: string;
  readonly parentId: string;
  readonly name: string;
  readonly kind: SpanKind;
  /** Nanoseconds since the Unix epoch; 0 where they are missing. */
  readonly start: bigint;
  readonly end: bigint;
  readonly hasFailed: boolean;
  readonly attributes: Fields;
  readonly events: readonly {
    readonly time: bigint;
    readonly name: string;
    readonly attributes: Fields;
  }[];
}
