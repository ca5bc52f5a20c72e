import type { TraceEvent } from '../../format/trace-event';
import { ActorKind, Outcome } from '../../format/vocabulary';
import type { Milliseconds } from '../model';
import type { GrowingTables } from '../model-builder';
import type { RequestRow } from '../rows';
import { NONE } from '../table';
import type { Actors } from './actors';
import type { Definitions } from './definitions';

/** The requests of one stream that have no response yet, by the id of the actor that serves each. */
export class Requests {
  private readonly open = new Map<number, RequestRow>();

  constructor(
    private readonly tables: GrowingTables,
    private readonly definitions: Definitions,
    private readonly actors: Actors,
  ) {}

  /** `arrivedAt` may be NaN. */
  begin(
    { a: id, b: name, c: channel }: TraceEvent,
    start: Milliseconds,
    arrivedAt: Milliseconds,
  ): void {
    const { requests } = this.tables;
    this.close(id, start, Outcome.Lost);
    const actor = this.actors.any(id, start).row;
    const row = requests.add();
    requests.actor[row] = actor;
    requests.by[row] = NONE;
    // A task that was made for the request has the server's handler as its site, until a route is known.
    const { kind, stack } = this.tables.actors;
    requests.stack[row] = kind[actor] === ActorKind.Request ? stack[actor] : NONE;
    requests.name[row] = this.definitions.string(name);
    requests.start[row] = start;
    requests.queued[row] = Math.max(0, start - arrivedAt);
    requests.channel[row] = channel;
    this.open.set(id, row);
  }

  route({ a: id, b: name, c: stack }: TraceEvent): void {
    const { requests } = this.tables;
    const row = this.open.get(id);
    if (row === undefined) return;
    if (name) requests.name[row] = this.definitions.string(name);
    if (stack) requests.stack[row] = this.definitions.stack(stack);
  }

  respond({ a: id, b: status, c: by }: TraceEvent, time: Milliseconds, outcome: Outcome): void {
    const { requests } = this.tables;
    const row = this.close(id, time, outcome);
    if (row === undefined) return;
    requests.status[row] = status;
    if (by !== id) requests.by[row] = this.actors.row(by);
  }

  isServing(id: number): boolean {
    return this.open.has(id);
  }

  /** Ends every request where the recording stops knowing. */
  cut(time: Milliseconds, outcome: Outcome.Open | Outcome.Lost): void {
    for (const id of this.open.keys()) this.close(id, time, outcome);
  }

  private close(id: number, time: Milliseconds, outcome: Outcome): RequestRow | undefined {
    const { requests } = this.tables;
    const row = this.open.get(id);
    if (row === undefined) return undefined;
    this.open.delete(id);
    requests.end[row] = Math.max(time, requests.start[row]);
    requests.outcome[row] = outcome;
    return row;
  }
}
