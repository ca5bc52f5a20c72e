/** Route templates of Express 4 and 5, and so of NestJS on Express. They are only read. */
import type { Callback } from '../loop/callback-names';
import { segmentsOf, withoutIds } from './request-names';
import type { Arrived, Route } from './route';

interface Layer {
  readonly handle: Callback & { readonly stack?: readonly Layer[] };
  readonly method?: string;
  readonly route?: ExpressRoute;
  /** The part of a path that it matched last, and the parameters in that. */
  readonly path?: string;
  readonly params?: Record<string, unknown>;
  /** Its template, in the latest versions. */
  readonly rawPath?: unknown;
}

interface ExpressRoute {
  readonly path: unknown;
  readonly stack?: readonly Layer[];
}

interface App {
  readonly _router?: Layer['handle'];
  readonly router?: Layer['handle'];
  readonly mountpath?: unknown;
  readonly parent?: App;
}

interface Message {
  readonly route?: ExpressRoute;
  readonly baseUrl?: string;
  readonly app?: App;
}

const MAX_NESTING = 8;
/** Such a template matches paths of more than one length. */
const ELASTIC = /[*?+({]/;
/** For each route under a prefix, by the prefix's number of segments. */
const prefixes = new WeakMap<ExpressRoute, (readonly string[])[]>();

/** The layers of the routers that `route` is mounted under, outermost first. */
function mountsOf(
  route: ExpressRoute,
  layers: readonly Layer[],
  room: number,
): Layer[] | undefined {
  for (const layer of room > 0 ? layers : []) {
    if (layer.route === route) return [];
    const inner = layer.handle?.stack && mountsOf(route, layer.handle.stack, room - 1);
    if (inner) return [layer, ...inner];
  }
  return undefined;
}

/** Most versions keep no template of a mounted router, only which values its last match had. */
function segmentsOfMount({ rawPath, path = '', params = {} }: Layer): string[] {
  if (typeof rawPath === 'string') return rawPath.split('/').filter(Boolean);
  const names = Object.keys(params);
  return path
    .split('/')
    .filter(Boolean)
    .map((segment) => {
      const name = names.find((key) => encodeURI(String(params[key])) === segment);
      return name === undefined ? '' : `:${name}`;
    });
}

/** The parameters in the prefix of `route`, with an empty string for each other segment. */
function parametersOfPrefix(route: ExpressRoute, app: App | undefined): string[] {
  // In Express 4, `router` is a getter that throws.
  const router = app && ('lazyrouter' in app ? app._router : app.router);
  const mounts = mountsOf(route, router?.stack ?? [], MAX_NESTING) ?? [];
  const segments = mounts.flatMap(segmentsOfMount);
  for (let inner = app; inner?.parent; inner = inner.parent) {
    segments.unshift(...String(inner.mountpath).split('/').filter(Boolean));
  }
  return segments.map((segment) => (segment.startsWith(':') ? segment : ''));
}

function slashesIn(path: string): number {
  let count = 0;
  for (let at = 0; at < path.length && path[at] !== '?'; at++) if (path[at] === '/') count++;
  return count;
}

function prefixOf(message: Message, route: ExpressRoute, path: string, url: string): string {
  const isAsLong = path !== '/' && slashesIn(url) <= slashesIn(path);
  if (isAsLong && !(ELASTIC.test(path) && message.baseUrl)) return '';
  // `baseUrl` is put back when an error leaves a router, so the path's length is the better guide.
  const segments = segmentsOf(ELASTIC.test(path) ? (message.baseUrl ?? '') : url).filter(Boolean);
  if (!ELASTIC.test(path))
    segments.length = Math.max(0, segments.length - path.split('/').filter(Boolean).length);
  if (segments.length === 0) return '';
  const known = prefixes.get(route) ?? [];
  prefixes.set(route, known);
  const parameters = (known[segments.length] ??= parametersOfPrefix(route, message.app));
  const fits = parameters.length === segments.length;
  return withoutIds(segments)
    .map((segment, at) => `/${(fits && parameters[at]) || segment}`)
    .join('');
}

export function expressRoute({ message, method, url }: Arrived): Route | undefined {
  // Express gives each message a hidden class of its own, for which V8 would compile a plain read anew.
  const route: Message['route'] = Reflect.get(message, 'route');
  if (typeof route !== 'object' || !route?.path || !Array.isArray(route.stack)) return undefined;
  const path = typeof route.path === 'string' ? route.path : `(${String(route.path)})`;
  const prefix = prefixOf(message as Message, route, path, url);
  const verb = method.toLowerCase();
  const layers: readonly Layer[] = route.stack;
  const layer = layers.findLast((candidate) => (candidate.method ?? verb) === verb);
  return { template: prefix && path === '/' ? prefix : prefix + path, handler: layer?.handle };
}
