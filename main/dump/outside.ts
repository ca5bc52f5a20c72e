/** Looks at a process through /proc and its memory, which works however stuck it is. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isUserFile } from '../../core/model/user-code';
import { isSideLoop } from '../attach/node/sockets';
import { ProcessMemory } from '../attach/system/process-memory';
import type { Target } from '../attach/system/target';
import type { Frame } from './frame';
import { type KernelThread, readKernelThread, readKernelThreads } from './kernel-threads';
import { NodeFrames } from './node/frames';
import { ATOMICS_WAIT } from './node/functions';
import { copyStack } from './node/stack-copy';
import { findInterpreter, type Interpreter } from './python/interpreter';

/** A thread that stays in one call for this long, asleep or on a core, is taken to be kept there. */
const KEPT_MS = 60;
const LOOK_MS = 10;
/** On a busy machine, a thread may take this many looks to get that much of a core. */
const MOST_LOOKS = 100;
/** A waiter for the GIL wakes every few milliseconds, so it may take another look to catch it asleep. */
const LOOKS_AT_A_RUNNER = 4;

export interface OutsideThread extends KernelThread {
  readonly isMain: boolean;
  /** Innermost first. */
  readonly frames: readonly Frame[];
  readonly hasGil: boolean;
  readonly wantsGil: boolean;
}

/** Measures how long a thread stays at one point, counting only time that it could have used. */
class Stay {
  private point = '';
  private since = { at: 0, cpuMs: 0 };

  isLong(point: string, { state, cpuMs }: KernelThread): boolean {
    const at = performance.now();
    if (point !== this.point) [this.point, this.since] = [point, { at, cpuMs }];
    return (state === 'R' ? cpuMs - this.since.cpuMs : at - this.since.at) >= KEPT_MS;
  }
}

export class Outside {
  readonly memory: ProcessMemory | undefined;
  readonly blindSpots: string[] = [];
  private readonly python: Interpreter | undefined;
  private readonly node: NodeFrames | undefined;
  private readonly stay = new Stay();

  constructor(readonly target: Target) {
    const memory = (this.memory = ProcessMemory.open(target.folder));
    if (!memory) {
      this.blindSpots.push(
        'Weft may not read its memory, so stacks and system calls are missing; sudo shows them.',
      );
      return;
    }
    if (target.runtime?.kind === 'python') {
      this.python = findInterpreter(
        target,
        memory,
        readKernelThreads(target).map(({ innerId }) => innerId),
      );
    } else {
      const frames = new NodeFrames(target, memory);
      this.node = frames.isReadable ? frames : undefined;
    }
    if (!this.python && !this.node) {
      this.blindSpots.push(
        'Weft cannot read the stacks of this build of its runtime from outside.',
      );
    }
  }

  /** The threads that run the program's language; all of them, if that cannot be told. */
  async threads(): Promise<OutsideThread[]> {
    const { target, python } = this;
    let all = readKernelThreads(target).filter(({ name }) => !name.startsWith('weft'));
    const holder = python?.gilHolder();
    const mayWantGil = ({ call, innerId }: KernelThread): boolean =>
      !!holder && !call && innerId !== holder;
    for (let look = 0; look < LOOKS_AT_A_RUNNER && all.some(mayWantGil); look++) {
      await sleep(LOOK_MS);
      all = all.map((each) => (mayWantGil(each) && readKernelThread(target, each.id)) || each);
    }
    const stacks = python?.stacks();
    const threads = all.map((thread) => ({
      ...thread,
      isMain: thread.id === target.pid,
      frames: stacks?.get(thread.innerId) ?? this.javaScriptOf(thread)?.frames ?? [],
      hasGil: thread.innerId === holder,
      wantsGil: this.wantsGil(thread),
    }));
    if (threads.some(({ frames }) => frames.some(({ file, line }) => isUserFile(file) && !line))) {
      this.blindSpots.push('The line of some calls could not be read from outside.');
    }
    const isIdleWorker = (call: KernelThread['call']): boolean =>
      !python && call?.name === 'epoll' && isSideLoop(target, call.args[0]);
    return threads.filter(
      ({ isMain, frames, call }) =>
        isMain || frames.length > 0 || isIdleWorker(call) || !(python ?? this.node),
    );
  }

  /** Why no agent could start now, if a native call keeps the GIL or Node's main thread. */
  async whatKeepsIt(): Promise<string | undefined> {
    let first: string | undefined;
    for (let look = 0; look < MOST_LOOKS; look++) {
      const suspect = this.python ? this.gilSuspect() : this.mainThreadSuspect();
      if (!suspect || suspect.point !== (first ??= suspect.point)) return undefined;
      if (this.stay.isLong(suspect.point, suspect.thread)) return suspect.why;
      await sleep(LOOK_MS);
    }
    return undefined;
  }

  /** One look of the same, for calling again and again while an agent tries to get in. */
  whatKeepsTheGil(): string | undefined {
    const suspect = this.gilSuspect();
    return suspect && this.stay.isLong(suspect.point, suspect.thread) ? suspect.why : undefined;
  }

  close(): void {
    this.memory?.close();
  }

  private wantsGil({ call }: KernelThread): boolean {
    return call?.name === 'futex' && (this.python?.isGil(call.args[0]) ?? false);
  }

  /** A holder that runs Python code hands the GIL over within milliseconds of being asked. */
  private gilSuspect() {
    const holder = this.python?.gilHolder();
    const all = holder ? readKernelThreads(this.target) : [];
    const thread = all.find(({ innerId }) => innerId === holder);
    if (!thread || !all.some((each) => this.wantsGil(each))) return undefined;
    const why = `thread ${thread.id} keeps the GIL in a native call`;
    return { thread, why, point: `${thread.id} ${this.python?.countSwitches()}` };
  }

  private mainThreadSuspect() {
    const thread = readKernelThread(this.target, this.target.pid);
    const stack = thread && this.javaScriptOf(thread);
    // `Atomics.wait` is the one native call that lets the inspector in.
    if (!thread || !stack?.nativeCall || stack.frames[0]?.name === ATOMICS_WAIT) return undefined;
    const point = JSON.stringify(stack);
    return { thread, why: 'a native call keeps its main thread', point };
  }

  private javaScriptOf(thread: KernelThread) {
    const { target, memory, node } = this;
    const stack = node && memory && copyStack(target, memory, thread);
    return stack && node.of(stack);
  }
}
