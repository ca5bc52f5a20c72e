/** Enters a process and every Node and Python process under it, including those that start later. */
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/user-error';
import type { Recording } from '../capture/recording';
import type { AttachOptions } from './attach';
import { admit, startAgent } from './enter';
import { USUAL_MS } from './entry';
import { EXITED, Refused, refused } from './refusals';
import { shareSession } from './shared-files';
import type { Machine } from './system/machine';
import { readLink, readStat } from './system/proc';
import {
  ageMs,
  descendantsOf,
  type Identity,
  isRunning,
  readTarget,
  type Target,
} from './system/target';

const LOOK_MS = 100;
/** By this age a fork of a recorded Python has its own agent, and one that will `exec` has done so. */
const SETTLED_MS = 200;
/** Each entry briefly pauses its process and takes a core, so only so many are under way at once. */
const AT_ONCE = 4;
const STARTING_MS = 10_000;
const MOST_TOLD = 10;

interface Member extends Identity {
  /** Frees what entering it took. */
  release?(): void;
}

export class Family {
  /** Every process that has been looked at and still runs, by its id. */
  private readonly members = new Map<number, Member>();
  private readonly over = new AbortController();
  private readonly failures: unknown[] = [];
  private readonly underWay = new Set<Promise<unknown>>();

  constructor(
    private readonly machine: Machine,
    private readonly head: Target,
    private readonly recording: Recording,
    private readonly options: AttachOptions,
  ) {
    // Every entry that is under way listens to both.
    setMaxListeners(0, this.over.signal, options.signal ?? this.over.signal);
    const end = (): void => {
      this.over.abort();
      for (const member of this.members.values()) member.release?.();
      this.members.clear();
    };
    recording.saved.then(end, end);
  }

  /** Resolves once those that run now are entered, or are slow about it. Throws if none can be. */
  async start(): Promise<void> {
    const { recording, options } = this;
    let isSettled = false;
    const all = Promise.all(await this.look(0)).then(() => (isSettled = true));
    await Promise.race([all, Promise.all(this.underWay)]);
    while (!isSettled && recording.agentCount === 0) await sleep(LOOK_MS);
    if (recording.agentCount === 0) {
      options.signal?.throwIfAborted();
      throw this.failures[0] ?? refused(this.head.pid, EXITED);
    }
    void this.keepLooking();
  }

  private async keepLooking(): Promise<void> {
    while (!this.over.signal.aborted) {
      await this.look(SETTLED_MS);
      await sleep(LOOK_MS, undefined, { ref: false });
    }
  }

  /** Begins to enter each new process that is at least this old, and gives those entries. */
  private async look(leastAgeMs: number): Promise<Promise<void>[]> {
    const { machine, members, head } = this;
    for (const [pid, member] of members) {
      if (isRunning(member)) continue;
      member.release?.();
      members.delete(pid);
    }
    // A worker whose master has died is no longer under it, but its own children still count.
    const known = [...(isRunning(head) ? [head.pid] : []), ...members.keys()];
    const entries = [];
    for (const pid of descendantsOf(machine, known)) {
      const stat = members.has(pid) ? undefined : readStat(`${machine.proc}/${pid}`);
      const target = stat && ageMs(machine, stat) >= leastAgeMs && readTarget(machine, pid);
      if (!target || !isRunning(target)) continue;
      const { folder, startTicks, stackStart } = target;
      const member: Member = { folder, startTicks, stackStart };
      members.set(pid, member);
      if (!target.runtime || this.isRecorded(target)) continue;
      while (this.underWay.size >= AT_ONCE) await Promise.race(this.underWay);
      if (this.over.signal.aborted || this.options.signal?.aborted) break;
      const entry = this.enterPatiently(target, member).catch((error: unknown) =>
        this.tell(target, error),
      );
      // One that is stuck in a native call must not keep the others waiting.
      const turn: Promise<unknown> = Promise.race([
        entry,
        sleep(USUAL_MS, undefined, { ref: false }),
      ]).then(() => this.underWay.delete(turn));
      this.underWay.add(turn);
      entries.push(entry);
    }
    return entries;
  }

  /** A fork of a recorded Python starts an agent of its own. */
  private isRecorded({ pid, innerPid }: Target): boolean {
    return (
      this.recording.pids.includes(innerPid) &&
      readTarget(this.machine, pid)?.recorder === process.pid
    );
  }

  /** On a busy machine, a runtime may take seconds to get far enough to let anyone in. */
  private async enterPatiently(target: Target, member: Member): Promise<void> {
    for (let pauseMs = SETTLED_MS; ; pauseMs *= 2) {
      const isYoung = ageMs(this.machine, target) < STARTING_MS;
      try {
        return await this.enter(target, member);
      } catch (error) {
        if (!isYoung || !(error instanceof Refused) || !isRunning(target)) throw error;
        member.release?.();
        member.release = undefined;
      }
      await sleep(pauseMs, undefined, { signal: this.over.signal });
      if (this.isRecorded(target)) return;
    }
  }

  private async enter(target: Target, member: Member): Promise<void> {
    const { machine, head, recording, options, over } = this;
    // Agents report the ids that they see, and those of two containers would be confused.
    if (
      readLink(`${target.folder}/ns/pid`) !== readLink(`${head.folder}/ns/pid`) &&
      isRunning(head)
    ) {
      throw refused(target.pid, {
        cause: 'it is in another container',
        cure: 'attach to it by itself',
      });
    }
    const giveUp = new AbortController();
    const signals = [over.signal, options.signal];
    const abort = ({ target: signal }: Event): void => giveUp.abort((signal as AbortSignal).reason);
    for (const signal of signals) signal?.addEventListener('abort', abort);
    const enterOptions = {
      signal: giveUp.signal,
      onWaiting: (why: string) => options.onWaiting?.(`process ${target.pid}: ${why}`),
    };
    try {
      const admitted = await admit(machine, target.pid, enterOptions);
      member.release = admitted.release;
      if (this.members.get(target.pid) !== member) return admitted.release();
      // Each has a folder of its own, since workers often run as another user than their master.
      const session = recording.addFolder((sessionOptions) =>
        shareSession(admitted.target, sessionOptions),
      );
      member.release = () => {
        recording.retireFolder(session);
        admitted.release();
      };
      await startAgent(admitted, session, recording, enterOptions);
    } finally {
      for (const signal of signals) signal?.removeEventListener('abort', abort);
    }
  }

  private tell(target: Target, error: unknown): void {
    if (this.over.signal.aborted || this.options.signal?.aborted || this.isRecorded(target)) return;
    if (this.failures.length >= MOST_TOLD) return;
    this.failures.push(error);
    const cause = error instanceof Refused ? error.refusal.cause : messageOf(error);
    const others = this.failures.length === MOST_TOLD ? '; any further ones are not named' : '';
    const sentence = `Process ${target.pid} was not recorded: ${isRunning(target) ? cause : 'it ended before Weft got in'}${others}`;
    this.recording.warn(`${sentence}.`);
    this.options.onNotice?.(sentence.replace('P', 'p'));
  }
}
