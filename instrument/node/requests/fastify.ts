/**
 * Route templates of Fastify, and so of NestJS on Fastify. Its channel for requests would add frames
 * to the program's stack traces, so routes are noted as they are declared, and matched here.
 */
import { guarded, subscribe } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { type Emitter, listenerOf } from '../probes/io';
import { segmentsOf } from './request-names';
import type { Arrived, Route } from './route';

interface Declaration {
  readonly method: string | readonly string[];
  readonly url: string;
  readonly handler: Callback;
}

interface Instance {
  readonly server?: Emitter;
  addHook(name: 'onRoute', hook: (declaration: Declaration) => void): void;
}

/** The routes under one prefix. As in Fastify, a fixed segment wins over a parameter. */
class Branch {
  /** By segment, with `:` for any parameter and `*` for the rest of a path. */
  private readonly branches = new Map<string, Branch>();
  private readonly byMethod = new Map<string, Route>();

  add([segment, ...rest]: readonly (string | undefined)[], method: string, route: Route): void {
    if (segment === undefined) return void this.byMethod.set(method, route);
    if (segment.endsWith('?') && rest.length === 0) this.byMethod.set(method, route);
    const key = segment.endsWith('*') ? '*' : segment.includes(':') ? ':' : segment;
    const branch = this.branches.get(key) ?? new Branch();
    this.branches.set(key, branch);
    branch.add(rest, method, route);
  }

  find(segments: readonly string[], at: number, method: string): Route | undefined {
    if (at === segments.length) return this.byMethod.get(method);
    const { branches } = this;
    return (
      branches.get(segments[at])?.find(segments, at + 1, method) ??
      branches.get(':')?.find(segments, at + 1, method) ??
      branches.get('*')?.byMethod.get(method)
    );
  }
}

/** By the listener for requests, which all the servers of one instance share. */
const routers = new WeakMap<Callback, Branch>();

export function fastifyRoute({ listener, method, url }: Arrived): Route | undefined {
  return listener && routers.get(listener)?.find(segmentsOf(url), 0, method);
}

export function probeFastify(): void {
  subscribe('fastify.initialization', ({ fastify }: { fastify: Instance }) => {
    const listener = listenerOf(fastify.server, 'request');
    if (!listener) return;
    const root = new Branch();
    routers.set(listener, root);
    const declared = ({ method, url, handler }: Declaration): void => {
      for (const one of [method].flat()) {
        root.add(url.replace(/^\*/, '/*').split('/'), one, { template: url, handler });
      }
    };
    fastify.addHook('onRoute', guarded(declared));
  });
}
