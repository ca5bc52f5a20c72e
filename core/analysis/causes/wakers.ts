import { ActorKind, Feature, ResourceKind } from '../../format/vocabulary';
import { hasUsersName } from '../../model/call-names';
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, FlowRow, ResourceRow, SpanRow, WaitRow } from '../../model/rows';
import { HoldFlag, State, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { perModel } from '../per-model';
import { allThreads, isThread, resourcesOfKind } from '../queries';
import type { WaitFacts } from '../waits/story';
import { Cause } from './cause';

/** Who ended a span of waiting, or who was being waited for; `NONE` if the trace does not say. */
export function wakerOf(model: Model, span: SpanRow): ActorRow {
  const waker = namedWaker(model, span);
  // A trace may name a task as its own waker, but nobody waits for themselves.
  return waker === model.spans.actor[span] ? NONE : waker;
}

/**
 * A library may hand a result over in a callback of its own, as from a worker thread to a loop. This
 * is whoever asked for that call, and so was the one waited for; `NONE` for any other wait.
 */
export function callerBehind(model: Model, { actor, other, end }: WaitFacts): ActorRow {
  const { actors, holds } = model;
  if (other === NONE || actors.kind[other] !== ActorKind.Callback || hasUsersName(model, other))
    return NONE;
  const steps = model.index.holdsByActor.of(other);
  const caller = holds.waker[steps[firstAfter(steps, holds.start, end) - 1]] ?? NONE;
  return caller === actor || caller === other ? NONE : caller;
}

/** Whether a wait is that of Python's main thread for the others, once its script is done. */
export function joinsAtExit(model: Model, wait: WaitRow): boolean {
  const { waits, frames, stacks } = model;
  return (
    wait !== NONE &&
    waits.kind[wait] === WaitKind.Join &&
    waits.stack[wait] !== NONE &&
    textOf(model, frames.name[stacks.frame[waits.stack[wait]]]) === '_shutdown'
  );
}

function namedWaker(model: Model, span: SpanRow): ActorRow {
  const { spans, waits, holds } = model;
  const wait = spans.wait[span];
  if (wait !== NONE && waits.target[wait] !== NONE) return waits.target[wait];
  if (wait !== NONE && waits.waker[wait] !== NONE) return waits.waker[wait];
  if (isThread(model, spans.actor[span])) return NONE;

  const rows = model.index.holdsByActor.of(spans.actor[span]);
  for (let at = firstAfter(rows, holds.start, spans.start[span]); at < rows.length; at++) {
    if (holds.flags[rows[at]] & HoldFlag.Step) return holds.waker[rows[at]];
  }
  return NONE;
}

const gilByProcess = perModel(({ resources, processes }) => {
  const gils = new Int32Array(processes.length).fill(NONE);
  for (let resource = 0; resource < resources.length; resource++) {
    if (resources.kind[resource] === ResourceKind.Gil) gils[resources.process[resource]] = resource;
  }
  return gils;
});

/** The GIL of an actor's process, or `NONE`. */
export function gilOf(model: Model, actor: ActorRow): ResourceRow {
  return gilByProcess(model)[model.actors.process[actor]] ?? NONE;
}

/**
 * The message that an actor took in as it next ran after `time`, if it was sent after `time` and so
 * was waited for; or `NONE`.
 */
export function awaitedMessage(model: Model, actor: ActorRow, time: Milliseconds): FlowRow {
  const { flows, spans, index } = model;
  const received = index.flowsByReceiver.of(actor);
  const flow = received[firstAfter(received, flows.end, time)];
  if (flow === undefined || flows.start[flow] <= time || flows.from[flow] === NONE) return NONE;
  const rows = index.spansByActor.of(actor);
  let at = firstAfter(rows, spans.end, time);
  while (at < rows.length && spans.state[rows[at]] !== State.Running) at++;
  return at < rows.length && flows.end[flow] <= spans.end[rows[at]] ? flow : NONE;
}

const loopByThread = perModel(
  (model) =>
    new Map(
      resourcesOfKind(model, ResourceKind.Loop).map((loop) => [model.resources.thread[loop], loop]),
    ),
);

/** The loop or pool of a task's first step; for one whose steps were not followed, its thread's. */
export function homeLoop(model: Model, actor: ActorRow): ResourceRow {
  const { holds, index, actors } = model;
  const step = index.holdsByActor
    .of(actor)
    .find((hold) => (holds.flags[hold] & HoldFlag.Step) !== 0);
  if (step !== undefined) return holds.resource[step];
  const thread = actors.thread[actor];
  return thread === NONE || thread === actor ? NONE : (loopByThread(model).get(thread) ?? NONE);
}

/** The Python processes with several threads in which the GIL was not observed. */
const hidesGil = perModel((model) => {
  const threads = new Uint32Array(model.processes.length);
  for (const thread of allThreads(model)) threads[model.actors.process[thread]]++;
  return model.processes.map(
    ({ runtime, features }, row) =>
      runtime.startsWith('Python') && !(features & Feature.Gil) && threads[row] > 1,
  );
});

/** Why a thread ran later than it was due: the system's timer, unless an unseen GIL may be why. */
export function lateWakeCause(model: Model, actor: ActorRow): Cause {
  return hidesGil(model)[model.actors.process[actor]] ? Cause.Unknown : Cause.Timer;
}
