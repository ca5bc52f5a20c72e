/** What OpenTelemetry's semantic conventions say of a span, under their present and earlier names. */
import { asNumber, asText, type Fields } from '../json/loose';
import { type OtlpSpan, SpanKind } from './span';

const METHOD = /^(?:HTTP )?(GET|HEAD|POST|PUT|DELETE|CONNECT|OPTIONS|TRACE|PATCH|QUERY)(?= |$)/;
const URL_AUTHORITY = /^[a-z][\w+.-]*:\/\/(?:[^/?#]*@)?([^/?#]+)/i;
/** A number, or a long word with a digit, as ids and tokens are. */
const ID_SEGMENT = /(?<=\/)(\d+|(?=[^/]*\d)[^/]{12,})(?=\/|$)/g;

export function firstText(attributes: Fields, ...keys: string[]): string {
  return keys.map((key) => asText(attributes[key])).find(Boolean) ?? '';
}

export function methodOf({ attributes, name }: OtlpSpan): string {
  return (
    firstText(attributes, 'http.request.method', 'http.method') || (METHOD.exec(name)?.[1] ?? '')
  );
}

/** Such as `GET /orders/:id`. Many servers name a span by its method alone. */
export function routeOf(span: OtlpSpan): string {
  const { attributes, name } = span;
  const method = methodOf(span);
  const template = firstText(attributes, 'http.route');
  if (!method) return name;
  if (template) return `${method} ${template}`;
  const rest = name.replace(METHOD, '').trim();
  const path = rest || firstText(attributes, 'url.path', 'http.target');
  return path.startsWith('/')
    ? `${method} ${path.replace(/[?;#].*/s, '').replace(ID_SEGMENT, ':id')}`
    : name;
}

export function statusOf({ attributes }: OtlpSpan): number {
  const status = asNumber(firstText(attributes, 'http.response.status_code', 'http.status_code'));
  return status >= 100 && status < 1000 ? status : 0;
}

/** Whether it stands for a wait for another system. */
export function isCall({ kind, attributes }: OtlpSpan): boolean {
  if (kind === SpanKind.Client || kind === SpanKind.Producer) return true;
  return kind !== SpanKind.Server && firstText(attributes, 'db.system.name', 'db.system') !== '';
}

/** The host and port that a call goes to, or else the name of that service; or nothing. */
export function peerOf({ attributes }: OtlpSpan): string {
  const host = firstText(
    attributes,
    'server.address',
    'net.peer.name',
    'network.peer.address',
    'net.peer.ip',
  );
  const port = firstText(attributes, 'server.port', 'net.peer.port', 'network.peer.port');
  if (host) return port ? `${host.includes(':') ? `[${host}]` : host}:${port}` : host;
  const authority = URL_AUTHORITY.exec(firstText(attributes, 'url.full', 'http.url'))?.[1];
  return authority ?? firstText(attributes, 'peer.service');
}

export function placeOf({ attributes }: OtlpSpan): { file: string; line: number } {
  return {
    file: firstText(attributes, 'code.file.path', 'code.filepath'),
    line: asNumber(firstText(attributes, 'code.line.number', 'code.lineno')),
  };
}
