/** Who cares about time. A delay that holds up none of them is a note, not a finding. */
import type { Milliseconds, Model } from '../../model/model';
import { framesOf, siteOf, textOf } from '../../model/names';
import type { ActorRow, RequestRow, StackRow } from '../../model/rows';
import { RequestOrigin } from '../../model/schema';
import { NONE } from '../../model/table';
import { perModel } from '../per-model';
import type { Series } from '../periodic/series';
import { isUserStack } from '../queries';
import { requestOf } from '../requests/owners';
import type { Context } from './finding';

const tickers = new WeakMap<readonly Series[], Set<ActorRow>>();

function ticks({ series }: Context, actor: ActorRow): boolean {
  let actors = tickers.get(series);
  if (!actors) {
    actors = new Set();
    for (const each of series) {
      if (!each.inLibrary) for (const ticker of each.ticks.actor) actors.add(ticker);
    }
    tickers.set(series, actors);
  }
  return actors.has(actor);
}

/** Whether an actor works for a request at `time`, or is periodic work of the user's. */
export function caresAboutTime(
  model: Model,
  context: Context,
  actor: ActorRow,
  time: Milliseconds,
): boolean {
  return requestOf(model, actor, time) !== NONE || ticks(context, actor);
}

/** For each process, when it had answered its first request; infinity if it never had. */
export const warmFrom = perModel(({ requests, actors, processes }) => {
  const times = processes.map(() => Infinity);
  for (let row = 0; row < requests.length; row++) {
    if (requests.origin[row] !== RequestOrigin.Request) continue;
    const process = actors.process[requests.actor[row]];
    times[process] = Math.min(times[process], requests.end[row]);
  }
  return times;
});

/** Libraries load and compile much of themselves during a process's first requests. */
export function isColdStart(model: Model, request: RequestRow): boolean {
  const { actor, start } = model.requests;
  return start[request] < warmFrom(model)[model.actors.process[actor[request]]];
}

/** Whether an actor works before its server's first answer, or for a request that came before it. */
export function isStartingUp(model: Model, actor: ActorRow, time: Milliseconds): boolean {
  const warm = warmFrom(model)[model.actors.process[actor]];
  const request = requestOf(model, actor, time);
  return warm < Infinity && (request === NONE ? time < warm : isColdStart(model, request));
}

const LOADER_FILE = /^<frozen importlib|^node:internal\/modules\//;

/** Whether a stack is inside the runtime's loader, below the user's innermost line. */
export function isImporting(model: Model, stack: StackRow): boolean {
  const { frames } = model;
  for (const frame of framesOf(model, stack)) {
    if (frames.isUser[frame]) return false;
    if (LOADER_FILE.test(textOf(model, frames.file[frame]))) return true;
  }
  return false;
}

/** Whether a stack shows a library at its own affairs, or being loaded: nothing for the user to mend. */
export function isLibrarysOwn(model: Model, stack: StackRow): boolean {
  return stack !== NONE && (!isUserStack(model, stack) || isImporting(model, stack));
}

/** Whether an earlier finding is on the same line, and so has said what is wrong with it. */
export function isLineTold(model: Model, { earlier }: Context, stack: StackRow): boolean {
  const site = siteOf(model, stack);
  return (
    site !== undefined &&
    earlier.some((draft) => !draft.isHarmless && siteOf(model, draft.stack) === site)
  );
}
