import { isRouteCalled } from '../../../core/analysis/requests/route-name';
import { EventKind } from '../../../core/format/events';
import type { Nanoseconds, TraceEvent } from '../../../core/format/trace-event';
import type { Limit, Watch } from './limit';
import { RecentIds } from './recent-ids';

/** A method and a path. Only such texts are kept. */
const ROUTE_NAME = /^[A-Z-]+ [/(*]/;

interface OpenRequest {
  readonly since: Nanoseconds;
  name: number;
}

/** Follows one stream's requests; with `route`, only those of that route. */
export class RequestWatch implements Watch {
  private readonly names = new RecentIds<string>();
  /** By the actor that serves each. */
  private readonly open = new Map<number, OpenRequest>();

  constructor(
    private readonly limit: Limit,
    private readonly route?: string,
  ) {}

  see({ kind, time, a, b, text }: TraceEvent): void {
    switch (kind) {
      case EventKind.Text:
        return ROUTE_NAME.test(text) ? this.names.set(a, text) : undefined;
      case EventKind.Request:
        return void this.open.set(a, { since: time, name: b });
      case EventKind.Route: {
        const request = this.open.get(a);
        if (request && b) request.name = b;
        return;
      }
      case EventKind.Response:
        this.check(this.open.get(a), time);
        return void this.open.delete(a);
      case EventKind.Gap:
      case EventKind.Finish:
        return this.open.clear();
      case EventKind.Alive:
        // A request that hangs has no event of its own.
        return this.open.forEach((request) => this.check(request, time));
    }
  }

  private check(request: OpenRequest | undefined, time: Nanoseconds): void {
    if (!request) return;
    // Asked for every request, so that the names in use are not forgotten.
    const name = this.names.get(request.name) ?? 'a request';
    if (!this.limit.isPassed(request.since, time)) return;
    if (this.route === undefined || isRouteCalled(name, this.route)) {
      this.limit.check(`${name} took`, request.since, time);
    }
  }
}
