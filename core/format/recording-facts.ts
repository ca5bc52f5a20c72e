/** Reads the JSON of the first and last chunk. A file may come from anywhere, so none is trusted. */
import type { RecordingEnd, RecordingStart } from './chunks';

function parseObject(payload: Uint8Array): Partial<Record<string, unknown>> | undefined {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(payload));
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

function timeOr0(value: unknown): number {
  return typeof value === 'number' && Math.abs(value) < 2 ** 63 ? value : 0;
}

export function parseStart(payload: Uint8Array): RecordingStart | undefined {
  const json = parseObject(payload);
  if (!json) return undefined;
  return {
    title: typeof json.title === 'string' ? json.title : '',
    originNs: timeOr0(json.originNs),
    wallMs: timeOr0(json.wallMs),
    fromNs: timeOr0(json.fromNs),
  };
}

export function parseEnd(payload: Uint8Array): RecordingEnd | undefined {
  const json = parseObject(payload);
  if (!json) return undefined;
  const warnings: unknown[] = Array.isArray(json.warnings) ? json.warnings : [];
  return {
    complete: json.complete === true,
    warnings: warnings.filter((warning) => typeof warning === 'string'),
  };
}
