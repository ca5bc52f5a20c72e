import type { ActorRow, CounterRow, ResourceRow } from '../../../core/model/rows';
import type { SeriesRow } from '../../shared/rows';
import type { Lane } from './lane';

/** The way from a row of the model to its lane, whether or not that is in sight. */
export class Directory {
  readonly processIds: string[] = [];
  readonly byActor: (Lane | undefined)[];
  readonly byResource = new Map<ResourceRow, Lane>();
  readonly bySeries = new Map<SeriesRow, Lane>();
  readonly byCounter = new Map<CounterRow, Lane>();
  private readonly ids = new Map<string, number>();

  constructor(actorCount: number) {
    this.byActor = new Array<Lane | undefined>(actorCount);
  }

  file(lane: Lane, actors: readonly ActorRow[]): void {
    for (let at = 0; at < actors.length; at++) this.byActor[actors[at]] = lane;
  }

  /** The innermost lane of an actor. The members of a group file themselves when they are made. */
  laneOf(actor: ActorRow): Lane | undefined {
    if (this.byActor[actor]?.kind === 'group') this.byActor[actor].children?.lanes();
    return this.byActor[actor];
  }

  uniqueId(wanted: string): string {
    const taken = this.ids.get(wanted) ?? 0;
    this.ids.set(wanted, taken + 1);
    return taken === 0 ? wanted : `${wanted} (${taken})`;
  }
}
