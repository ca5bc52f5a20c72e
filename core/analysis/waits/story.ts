/** The story of a wait: where it is, for what, on whom it depends, and how it ended. */
import { Outcome, PeerKind, ResourceKind, WaitReason } from '../../format/vocabulary';
import { callName, hasUsersName } from '../../model/call-names';
import type { Model } from '../../model/model';
import { actorName, resourceName, textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, ResourceRow, SpanRow, StackRow, WaitRow } from '../../model/rows';
import { Accuracy } from '../../model/schema';
import { NONE } from '../../model/table';
import { gilOf, joinsAtExit, wakerOf } from '../causes/wakers';
import { isKind, isThread, type Stretch } from '../queries';
import { classifySpan, classifyWait, WaitClass } from './classify';
import { isIdle, isSignalCall } from './idle';

export { classifySpan, WAIT_CLASS_NAMES, WaitClass, waitsForHolders } from './classify';

/** Any row but `actor` may be `NONE`. */
export interface WaitStory extends Stretch {
  readonly class: WaitClass;
  readonly actor: ActorRow;
  readonly wait: WaitRow;
  /** Its site is the user's line, and `call` is what that line called, such as `pool.query`. */
  readonly stack: StackRow;
  readonly call: string;
  /** The words that follow "waits for", such as `fetch to 127.0.0.1:8081` or `the GIL`. */
  readonly what: string;
  readonly resource: ResourceRow;
  /** Who ended it, or whose end it waits for. */
  readonly other: ActorRow;
  readonly outcome: Outcome;
  /** It waits for something to do, as a server or a worker does for most of its life. */
  readonly isIdle: boolean;
}

export type WaitFacts = Omit<WaitStory, 'call' | 'what' | 'isIdle'>;

/** A resource as it is called within a sentence. */
export function theResource(model: Model, resource: ResourceRow): string {
  if (isKind(model, resource, ResourceKind.Gil)) return 'the GIL';
  if (isKind(model, resource, ResourceKind.Loop)) return 'the event loop';
  return resourceName(model, resource);
}

/** The other end of I/O, such as `127.0.0.1:5432` or `the child process git`; or nothing. */
export function peerOf(model: Model, wait: WaitRow): string {
  if (wait === NONE) return '';
  const name = textOf(model, model.waits.peer[wait]);
  switch (model.waits.peerKind[wait] as PeerKind) {
    case PeerKind.Child:
      return name ? `the child process ${name}` : 'a child process';
    case PeerKind.Worker:
      return name ? `the worker ${name}` : 'a worker';
    case PeerKind.Pipe:
      return 'a pipe';
    case PeerKind.File:
      return 'a file';
    case PeerKind.Client:
      return 'a client';
    case PeerKind.Listener:
      return 'a new connection';
    case PeerKind.Terminal:
      return 'the terminal';
    default:
      return name;
  }
}

function describeIo(model: Model, wait: WaitRow, call: string): string {
  const operation = call || (wait === NONE ? '' : textOf(model, model.waits.name[wait]));
  const peer = peerOf(model, wait);
  // `once` only says that the line waits for an event.
  if (peer && /(^|\.)once$/.test(operation)) return peer;
  if (!operation || !peer) return operation || peer || 'I/O';
  const isRemote = model.waits.peerKind[wait] === PeerKind.Network;
  return isRemote ? `${operation} to ${peer}` : `${peer} in ${operation}`;
}

/** A signal inside a library means nothing to the user, who knows only the call. */
function signalName(model: Model, resource: ResourceRow, call: string): string {
  return call === '' || isSignalCall(call) ? theResource(model, resource) : call;
}

function describe(model: Model, facts: WaitFacts, call: string): string {
  const { wait, resource, other } = facts;
  switch (facts.class) {
    case WaitClass.Running:
      return 'nothing';
    case WaitClass.Unobserved:
      return 'something that was not observed';
    case WaitClass.System:
      return 'the system to run it';
    case WaitClass.Unasked:
      return 'its next call';
    case WaitClass.Io:
      return describeIo(model, wait, call);
    case WaitClass.Sleep:
      if (resource !== NONE) return `${signalName(model, resource, call)}, until its time limit`;
      return peerOf(model, wait) ? describeIo(model, wait, call) : 'a timer';
    case WaitClass.Result:
      if (joinsAtExit(model, wait)) return 'the other threads to end';
      if (other !== NONE && (isThread(model, other) || hasUsersName(model, other)))
        return actorName(model, other);
      return call || (other === NONE ? 'a result' : actorName(model, other));
    default: {
      if (
        facts.class === WaitClass.Signal &&
        wait !== NONE &&
        model.waits.reason[wait] !== WaitReason.Room
      )
        return signalName(model, resource, call);
      const wantsRoom = wait !== NONE && model.waits.reason[wait] === WaitReason.Room;
      return `${wantsRoom ? 'room in ' : ''}${theResource(model, resource)}`;
    }
  }
}

function tell(model: Model, facts: WaitFacts): WaitStory {
  const call = callName(model, facts.stack);
  return { ...facts, call, what: describe(model, facts, call), isIdle: isIdle(model, facts, call) };
}

/** The line of a span. A Python thread in a plain system call is where it let go of the GIL. */
export function stackOfSpan(model: Model, span: SpanRow): StackRow {
  const { spans, waits, holds } = model;
  const [actor, wait] = [spans.actor[span], spans.wait[span]];
  if (wait !== NONE) return waits.stack[wait];
  if (!isThread(model, actor) || classifySpan(model, span) !== WaitClass.Io) return NONE;
  // A loop that polls for work is on no line of the user's. Only that I/O is known for certain.
  if (spans.accuracy[span] === Accuracy.Exact) return NONE;
  const rows = model.index.holdsByResource.of(gilOf(model, actor));
  const last = firstAfter(rows, holds.start, spans.start[span]) - 1;
  // The next holder may have taken the GIL in the very instant of the drop.
  for (let at = last; at >= Math.max(0, last - 1); at--) {
    if (holds.actor[rows[at]] === actor) return holds.stack[rows[at]];
  }
  return NONE;
}

export function storyOfWait(model: Model, wait: WaitRow): WaitStory {
  const { actor, stack, resource, target, waker, outcome, start, woken } = model.waits;
  const other = target[wait] === NONE ? waker[wait] : target[wait];
  return tell(model, {
    class: classifyWait(model, wait),
    actor: actor[wait],
    wait,
    stack: stack[wait],
    resource: resource[wait],
    other: other === actor[wait] ? NONE : other,
    outcome: outcome[wait],
    start: start[wait],
    end: woken[wait],
  });
}

export function storyOf(model: Model, span: SpanRow): WaitStory {
  const { spans, waits, actors } = model;
  const [actor, wait, end] = [spans.actor[span], spans.wait[span], spans.end[span]];
  const waitClass = classifySpan(model, span);
  const isLast = end === actors.end[actor] && actors.outcome[actor] === Outcome.Open;
  const ownOutcome = isLast ? Outcome.Open : Outcome.Done;
  const isQueuedJob = waitClass === WaitClass.Pool && wait === NONE;
  return tell(model, {
    class: waitClass,
    actor,
    wait,
    stack: isQueuedJob ? actors.stack[actor] : stackOfSpan(model, span),
    resource: waitClass === WaitClass.Running ? NONE : spans.resource[span],
    other: waitClass >= WaitClass.Lock ? wakerOf(model, span) : NONE,
    outcome: wait === NONE ? ownOutcome : waits.outcome[wait],
    start: spans.start[span],
    end,
  });
}
