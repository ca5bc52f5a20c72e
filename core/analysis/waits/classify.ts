/** What a thread or task waits for. Causes, findings, the report and the window all read this. */
import { Outcome, ResourceKind, WaitReason } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import type { ResourceRow, SpanRow, WaitRow } from '../../model/rows';
import { State, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { isHeld, isKind, isMutex } from '../queries';

export enum WaitClass {
  /** It does not wait. */
  Running,
  Unobserved,
  /** It could run, if it had the GIL, its event loop or a core. */
  Gil,
  Loop,
  System,
  /** Others hold what it wants: a lock for one, or a pool or semaphore for several. */
  Lock,
  Pool,
  /** A timer, or a signal that did not come before the time-out. */
  Sleep,
  Io,
  /** The end or the result of another thread or task, a future or a promise. */
  Result,
  /** An event, a condition, a barrier or a queue. */
  Signal,
  /** Nothing is asked of it, as with a callback between calls. */
  Unasked,
}

/** By `WaitClass`, as the report spells them. */
export const WAIT_CLASS_NAMES = [
  'running',
  'unknown',
  'gil',
  'loop',
  'system',
  'lock',
  'pool',
  'sleep',
  'io',
  'result',
  'signal',
  'idle',
] as const;

/** Whether those of a class wait for whoever holds a resource. */
export function waitsForHolders(waitClass: WaitClass): boolean {
  return (
    waitClass !== WaitClass.System && waitClass >= WaitClass.Gil && waitClass <= WaitClass.Pool
  );
}

function classifyHeld(model: Model, resource: ResourceRow): WaitClass {
  if (isKind(model, resource, ResourceKind.Gil)) return WaitClass.Gil;
  if (isKind(model, resource, ResourceKind.Loop)) return WaitClass.Loop;
  return isMutex(model, resource) ? WaitClass.Lock : WaitClass.Pool;
}

/** The class of a waiting call, up to the moment when it is satisfied. */
export function classifyWait(model: Model, wait: WaitRow): WaitClass {
  const { kind, resource, outcome } = model.waits;
  if (kind[wait] === WaitKind.Sleep) return WaitClass.Sleep;
  if (kind[wait] === WaitKind.Io) return WaitClass.Io;
  if (kind[wait] === WaitKind.Join) return WaitClass.Result;
  const wantsWork = model.waits.reason[wait] === WaitReason.Work;
  if (isHeld(model, resource[wait]) && !wantsWork) return classifyHeld(model, resource[wait]);
  if (isKind(model, resource[wait], ResourceKind.Future)) return WaitClass.Result;
  return outcome[wait] === Outcome.TimedOut ? WaitClass.Sleep : WaitClass.Signal;
}

export function classifySpan(model: Model, span: SpanRow): WaitClass {
  const { state, resource, wait } = model.spans;
  switch (state[span] as State) {
    case State.Running:
      return WaitClass.Running;
    case State.Unknown:
      return WaitClass.Unobserved;
    case State.Io:
      return WaitClass.Io;
    case State.Ready:
      return resource[span] === NONE ? WaitClass.System : classifyHeld(model, resource[span]);
    case State.Sleeping:
      return wait[span] === NONE ? WaitClass.Unasked : WaitClass.Sleep;
    case State.Blocked:
      if (wait[span] !== NONE) return classifyWait(model, wait[span]);
      if (resource[span] === NONE) return WaitClass.Result;
      return isHeld(model, resource[span]) ? classifyHeld(model, resource[span]) : WaitClass.Signal;
  }
}
