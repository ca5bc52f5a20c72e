/** Makes a model of one instant from the view from outside, so that its waits are worded like any other. */
import {
  ActorFlag,
  ActorKind,
  Outcome,
  PeerKind,
  ResourceKind,
  WaitReason,
} from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { ModelBuilder } from '../../core/model/model-builder';
import type { StackRow } from '../../core/model/rows';
import { State, WAIT_STATES, WaitKind } from '../../core/model/schema';
import { NONE } from '../../core/model/table';
import { isUserFile } from '../../core/model/user-code';
import type { Descriptors, Peer } from './descriptors';
import type { Outside, OutsideThread } from './outside';

const INSTANT = { start: 0, end: 1 };
const UNKNOWN_PEER: Peer = { kind: PeerKind.Unknown, name: '' };
const WAITS_FOR_PID = 1;

type Wait =
  | { readonly kind: WaitKind.Sleep }
  | { readonly kind: WaitKind.Io; readonly peer: Peer }
  | {
      readonly kind: WaitKind.Resource;
      readonly on: ResourceKind;
      readonly name: string;
      readonly isForWork?: boolean;
    };

const io = (peer: Peer): Wait => ({ kind: WaitKind.Io, peer });

/** What a system call waits for. */
function waitOf(
  { call, frames }: OutsideThread,
  descriptors: Descriptors,
  { memory, target }: Outside,
): Wait {
  const [first, second] = call?.args ?? [];
  const isNode = target.runtime?.kind === 'node';
  const idleLoop = {
    kind: WaitKind.Resource,
    on: ResourceKind.Queue,
    name: 'work for its event loop',
    isForWork: true,
  } as const;
  switch (call?.name) {
    case 'read':
    case 'write':
    case 'sync':
    case 'connect':
    case 'accept':
      return io(descriptors.peerOf(first));
    case 'open':
      return io({ kind: PeerKind.File, name: '' });
    case 'poll':
      return io(second === 1 && memory ? descriptors.peerOf(memory.int(first)) : UNKNOWN_PEER);
    case 'select':
      return first === 0 ? { kind: WaitKind.Sleep } : io(UNKNOWN_PEER);
    case 'epoll':
      // A synchronous child runs a loop of its own, below the JavaScript that started it.
      return isNode && frames.some(({ name }) => name === 'spawnSync')
        ? io(descriptors.child())
        : idleLoop;
    case 'wait':
      return io(descriptors.child(first));
    case 'waitid':
      return io(descriptors.child(first === WAITS_FOR_PID ? second : undefined));
    case 'sleep':
      return { kind: WaitKind.Sleep };
    case 'signal':
      return { ...idleLoop, name: 'a signal' };
    case 'file lock':
      return { kind: WaitKind.Resource, on: ResourceKind.Lock, name: 'a lock on a file' };
    case 'futex': {
      // A library's call names the wait better. The user's own line can only be taking a lock.
      const on = isUserFile(frames[0]?.file ?? '') ? ResourceKind.Lock : ResourceKind.Condition;
      return { kind: WaitKind.Resource, on, name: "a lock, or another thread's signal" };
    }
    default:
      return io(UNKNOWN_PEER);
  }
}

function nameOf({ isMain, frames }: OutsideThread, { target }: Outside): string {
  if (isMain) return 'main thread';
  if (target.runtime?.kind === 'node' && frames.length > 0) return 'worker';
  const outermost = frames.findLast(
    ({ file, name }) => isUserFile(file) && /^\p{ID_Start}/u.test(name),
  );
  return outermost ? `thread in ${outermost.name}` : 'thread';
}

/** Each thread's row among the actors is its place in `threads`. */
export function modelOfThreads(
  threads: readonly OutsideThread[],
  descriptors: Descriptors,
  outside: Outside,
): Model {
  const builder = new ModelBuilder();
  const { actors, spans, waits, holds, resources } = builder.tables;
  const text = (value: string) => (value ? builder.string(value) : NONE);
  builder.processes.push({
    pid: String(outside.target.pid),
    name: '',
    runtime: '',
    features: 0,
    ...INSTANT,
  });
  const gil = resources.push({ kind: ResourceKind.Gil, process: 0, capacity: 1 });
  for (const [actor, thread] of threads.entries()) {
    const stack = thread.frames.reduceRight<StackRow>(
      (caller, { name, file, line }) =>
        builder.stack(builder.frame(text(name), text(file), line), caller),
      NONE,
    );
    actors.push({
      ...INSTANT,
      kind: ActorKind.Thread,
      flags: thread.isMain ? ActorFlag.Main : 0,
      process: 0,
      thread: actor,
      name: text(nameOf(thread, outside)),
      tid: text(String(thread.innerId)),
      stack,
      outcome: Outcome.Open,
    });
    if (thread.hasGil) holds.push({ ...INSTANT, resource: gil, actor, stack, count: 1 });
    if (thread.wantsGil) spans.push({ ...INSTANT, actor, state: State.Ready, resource: gil });
    else if (!thread.call?.args.length) {
      spans.push({
        ...INSTANT,
        actor,
        state: thread.state === 'R' ? State.Running : State.Unknown,
      });
    } else {
      const wait = waitOf(thread, descriptors, outside);
      const isResource = wait.kind === WaitKind.Resource;
      const resource = isResource
        ? resources.push({ kind: wait.on, process: 0, name: text(wait.name) })
        : NONE;
      const peer = wait.kind === WaitKind.Io ? wait.peer : UNKNOWN_PEER;
      const isForWork = isResource && wait.isForWork;
      const row = waits.push({
        ...INSTANT,
        actor,
        kind: wait.kind,
        reason: isForWork ? WaitReason.Work : WaitReason.Turn,
        resource,
        // Without a stack, the wait is not named after the call that runs the loop.
        stack: isForWork ? NONE : stack,
        woken: INSTANT.end,
        timeout: NaN,
        outcome: Outcome.Open,
        peer: text(peer.name),
        peerKind: peer.kind,
      });
      spans.push({ ...INSTANT, actor, state: WAIT_STATES[wait.kind], resource, wait: row });
    }
  }
  const info = { format: 'weft', title: '', clockStartMs: 0, eventCount: 0, droppedEvents: 0 };
  return builder.finish({ ...info, durationMs: INSTANT.end, complete: true });
}
