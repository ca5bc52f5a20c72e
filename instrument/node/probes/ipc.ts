/** Messages between a process and the children that it forks, as `cluster` does too. */
import type { ChildProcess } from 'node:child_process';
import { basename } from 'node:path';
import { Between, PeerKind } from '../../../core/format/vocabulary';
import { whenLoaded } from '../builtins';
import { processKey } from '../identity';
import { schedule } from '../loop/callbacks';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { observeTicks } from '../loop/ticks';
import { BY_TASK } from '../loop/wakes';
import { NamedPeer } from '../peers/peer';
import { setPeer } from '../peers/sockets';
import { now } from '../ring/stream';
import { observed, THREW, wrap } from '../wrap';
import { type ChannelEnd, channelEnds, writeReceive, writeSend } from './channel';
import { type Emitter, listenerFamily, listenerOf } from './io';

type Process = Emitter & { send?: (...args: never[]) => unknown; connected?: boolean };

class IpcChannel implements Scheduled {
  constructor(
    private readonly other: Process,
    readonly end: ChannelEnd,
    private readonly peer: NamedPeer | undefined,
  ) {}

  enter(): void {
    const family = listenerFamily(listenerOf(this.other, 'message'), 'message');
    step.wakes = this.peer?.answer() ?? BY_TASK;
    step.lineage = undefined;
    beginStep(family.callback(), Between.Unknown);
  }
}

function isInternal(message: unknown): boolean {
  const command = (message as { cmd?: unknown } | null | undefined)?.cmd;
  return typeof command === 'string' && command.startsWith('NODE_');
}

function follow(other: Process, end: ChannelEnd, peer?: NamedPeer): void {
  const key = Object.getOwnPropertySymbols(other).find(
    ({ description }) => description === 'kChannelHandle',
  );
  const handle = key && Reflect.get(other, key);
  if (!handle || !other.send) return;
  schedule(handle, new IpcChannel(other, end, peer));
  if (peer) setPeer(handle, peer);
  other.send = observed(other.send as () => unknown, {
    before: (_self, [message]: [unknown]) =>
      other.connected && !isInternal(message) ? now() : undefined,
    after: (time, result) => result !== THREW && writeSend(end, time),
  });
}

/** Children of one script have one name, as a pool's workers do. */
function peerOfChild({ spawnargs, pid = 0 }: ChildProcess): NamedPeer {
  const script = spawnargs
    .slice(1)
    .find((argument) => /^[\w./\\][\w./\\@-]*\.[cm]?[jt]s$/.test(argument));
  const name = script ? basename(script) : 'child process';
  return new NamedPeer({ kind: PeerKind.Worker, name, channel: pid });
}

/** In a process that has just started. One that was running has lost count of its messages. */
export function followParentProcess(): void {
  follow(process as Process, channelEnds(`ipc ${processKey()}`)[1]);
}

export function probeIpc(): void {
  whenLoaded('child_process', (module) =>
    wrap(module.ChildProcess.prototype, 'spawn', {
      before: (child: ChildProcess) => child,
      after: (child) =>
        child.pid &&
        follow(
          child as Process,
          channelEnds(`ipc ${processKey(child.pid)}`)[0],
          peerOfChild(child),
        ),
    }),
  );
  // Node delivers each message of a chunk in a tick of its own.
  observeTicks('emit', ({ args }) => {
    if (running instanceof IpcChannel && args?.[0] === 'message') writeReceive(running.end);
  });
}
