/** Messages between a process and the children that it forks, as `cluster` does too. */
import { ChildProcess } from 'node:child_process';
import { Between } from '../../../core/format/vocabulary';
import { processKey } from '../identity';
import { schedule } from '../loop/callbacks';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { observeTicks } from '../loop/ticks';
import { NO_TIME, now } from '../ring/stream';
import { observed, THREW, wrap } from '../wrap';
import { type ChannelEnd, channelEnds, writeReceive, writeSend } from './channel';
import { type Emitter, listenerFamily, listenerOf } from './io';

type Peer = Emitter & { send?: (...args: never[]) => unknown; connected?: boolean };

class IpcChannel implements Scheduled {
  constructor(
    private readonly peer: Peer,
    readonly end: ChannelEnd,
  ) {}

  enter(): void {
    const family = listenerFamily(listenerOf(this.peer, 'message'), 'message');
    step.wakes = Between.Blocked;
    step.lineage = undefined;
    beginStep(family.callback(), Between.Unknown, 0, NO_TIME);
  }
}

function isInternal(message: unknown): boolean {
  const command = (message as { cmd?: unknown } | null | undefined)?.cmd;
  return typeof command === 'string' && command.startsWith('NODE_');
}

function follow(peer: Peer, end: ChannelEnd): void {
  const key = Object.getOwnPropertySymbols(peer).find(
    ({ description }) => description === 'kChannelHandle',
  );
  const handle = key && Reflect.get(peer, key);
  if (!handle || !peer.send) return;
  schedule(handle, new IpcChannel(peer, end));
  peer.send = observed(peer.send as () => unknown, {
    before: (_self, [message]: [unknown]) =>
      peer.connected && !isInternal(message) ? now() : undefined,
    after: (time, result) => result !== THREW && writeSend(end, time),
  });
}

/** In a process that has just started. One that was running has lost count of its messages. */
export function followParentProcess(): void {
  follow(process as Peer, channelEnds(`ipc ${processKey()}`)[1]);
}

export function probeIpc(): void {
  wrap(ChildProcess.prototype, 'spawn', {
    before: (child: ChildProcess) => child,
    after: (child) =>
      child.pid && follow(child as Peer, channelEnds(`ipc ${processKey(child.pid)}`)[0]),
  });
  // Node delivers each message of a chunk in a tick of its own.
  observeTicks('emit', ({ args }) => {
    if (running instanceof IpcChannel && args?.[0] === 'message') writeReceive(running.end);
  });
}
