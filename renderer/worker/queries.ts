import { EXPORT_QUERIES } from './export-queries';
import type { OpenTrace } from './open-trace';
import { PANEL_QUERIES } from './panel-queries';
import { TIMELINE_QUERIES } from './timeline-queries';

export const QUERIES = { ...TIMELINE_QUERIES, ...PANEL_QUERIES, ...EXPORT_QUERIES };

export type QueryName = keyof typeof QUERIES;

export type QueryArgs<Name extends QueryName> = (typeof QUERIES)[Name] extends (
  trace: OpenTrace,
  ...args: infer Args
) => unknown
  ? Args
  : never;

export type Answer<Name extends QueryName> = Awaited<ReturnType<(typeof QUERIES)[Name]>>;
