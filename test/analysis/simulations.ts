/**
 * Two schedulers that go through a program a millisecond at a time. They write the events that an
 * agent would, and note for each millisecond why each actor spent it: the slow, obvious reference.
 */
import { Between } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { locks, LOOP, tasks, threads } from './lines';

/** One round of an actor: it works, perhaps collects garbage or does I/O, and sleeps. */
export interface Round {
  readonly work: number;
  readonly gc: number;
  readonly io: number;
  /** Which lock it works under, if any. Only threads take locks. */
  readonly lock: string | undefined;
  /** How late the system wakes it. */
  readonly late: number;
}

export interface Program {
  readonly period: number;
  readonly rounds: readonly Round[];
}

export interface Simulation {
  readonly lines: Line[];
  /** By actor, then by tick: the milliseconds of each `cause` or `cause culprit`. */
  readonly truth: Map<string, Map<string, number>[]>;
}

type Doing = 'work' | 'gc' | 'io' | 'sleep' | 'timer' | 'lock' | 'ready' | 'done';

abstract class Scheduler implements Simulation {
  readonly lines: Line[] = [];
  readonly truth = new Map<string, Map<string, number>[]>();
  protected now = 0;
  protected running: string | undefined;
  protected readonly ready: string[] = [];
  protected readonly doing = new Map<string, Doing>();
  private readonly scripts = new Map<string, Iterator<Doing>>();

  /** Yields what the actor does in each millisecond. */
  protected abstract script(name: string, program: Program): Generator<Doing>;
  protected abstract blame(name: string, doing: Doing): string;

  run(programs: ReadonlyMap<string, Program>): Simulation {
    for (const [name, program] of programs) {
      this.scripts.set(name, this.script(name, program));
      this.truth.set(name, []);
    }
    for (; [...programs.keys()].some((name) => this.doing.get(name) !== 'done'); this.now++) {
      this.doing.clear();
      // Whoever only waits is asked again while anybody moves, since that may have freed its way.
      for (let before = -1; before < this.lines.length;) {
        before = this.lines.length;
        for (const [name, script] of this.scripts) {
          if (![undefined, 'ready', 'lock'].includes(this.doing.get(name))) continue;
          this.doing.set(name, script.next().value ?? 'done');
        }
      }
      for (const [name, doing] of this.doing) {
        const round = this.truth.get(name)!.at(-1);
        if (doing === 'sleep' || !round) continue;
        const key = this.blame(name, doing);
        round.set(key, (round.get(key) ?? 0) + 1);
      }
    }
    for (const rounds of this.truth.values()) rounds.pop();
    return this;
  }

  protected emit(kind: Line[1], fields: Line[2]): void {
    this.lines.push([this.now, kind, fields]);
  }

  protected *spend(doing: Doing, ms: number): Generator<Doing> {
    for (let spent = 0; spent < ms; spent++) yield doing;
  }

  protected *takeTurn(name: string): Generator<Doing> {
    this.ready.push(name);
    while (this.running || this.ready[0] !== name) yield 'ready';
    this.running = this.ready.shift();
  }

  protected beginSleep(actor: string, delay: number): void {
    this.emit('Sleep', { actor, delay, stack: 'a.py:1' });
    this.truth.get(actor)!.push(new Map());
  }

  protected blameRunning(cause: string): string {
    return this.doing.get(this.running!) === 'gc' ? 'gc' : `${cause} ${this.running}`;
  }
}

/** Threads under a GIL that changes hands after each `quantum` of work, with fair locks. */
class Threads extends Scheduler {
  /** For each lock its holder, and then those in line. */
  private readonly queues = new Map<string, string[]>();
  private readonly wanted = new Map<string, string>();

  constructor(private readonly quantum: number) {
    super();
  }

  protected *script(name: string, { period, rounds }: Program): Generator<Doing> {
    yield* this.takeGil(name);
    for (const { work, gc, io, lock, late } of rounds) {
      if (lock) yield* this.acquire(name, lock);
      for (let done = 1; done <= work; done++) {
        yield 'work';
        if (done % this.quantum > 0 || this.ready.length === 0) continue;
        this.dropGil(name, true);
        yield* this.takeGil(name);
      }
      if (gc > 0) this.emit('Gc', { thread: name, duration: gc });
      yield* this.spend('gc', gc);
      if (io > 0) {
        this.dropGil(name, false);
        yield* this.spend('io', io);
        yield* this.takeGil(name);
      }
      if (lock) this.emit('Release', { actor: name, resource: lock });
      if (lock) this.queues.get(lock)!.shift();
      this.beginSleep(name, period);
      this.dropGil(name, false);
      yield* this.spend('sleep', period);
      yield* this.spend('timer', late);
      yield* this.takeGil(name);
      this.emit('Resume', { actor: name });
    }
    this.dropGil(name, false);
  }

  protected blame(name: string, doing: Doing): string {
    if (doing === 'lock') return `lock ${this.queues.get(this.wanted.get(name)!)![0]}`;
    return doing === 'ready' ? this.blameRunning('gil') : doing;
  }

  private *takeGil(thread: string): Generator<Doing> {
    this.emit('GilWait', { thread });
    yield* this.takeTurn(thread);
    this.emit('GilTake', { thread });
  }

  private dropGil(thread: string, preempted: boolean): void {
    this.emit('GilDrop', { thread, preempted });
    this.running = undefined;
  }

  private *acquire(actor: string, resource: string): Generator<Doing> {
    const queue = this.queues.get(resource) ?? [];
    this.queues.set(resource, queue);
    this.wanted.set(actor, resource);
    if (queue.push(actor) > 1) {
      this.emit('Wait', { actor, resource });
      this.dropGil(actor, false);
      while (queue[0] !== actor) yield 'lock';
      yield* this.takeGil(actor);
      this.emit('Resume', { actor });
    }
    this.emit('Acquire', { actor, resource });
  }
}

/** Tasks on one event loop. */
class Tasks extends Scheduler {
  protected *script(task: string, { period, rounds }: Program): Generator<Doing> {
    for (const { work, gc, io, late } of rounds) {
      yield* this.beginStep(task);
      yield* this.spend('work', work);
      if (gc > 0) this.emit('Gc', { thread: 'main', duration: gc });
      yield* this.spend('gc', gc);
      if (io > 0) {
        this.emit('Io', { actor: task });
        this.endStep(Between.Unknown);
        yield* this.spend('io', io);
        this.emit('Wake', { actor: task });
        yield* this.beginStep(task);
      }
      this.beginSleep(task, period);
      this.endStep(Between.Unknown);
      yield* this.spend('sleep', period);
      yield* this.spend('timer', late);
    }
    yield* this.beginStep(task);
    this.endStep(Between.Done);
  }

  /** A task is ready once its timer is due, so while a step runs that step is in its way. */
  protected blame(_: string, doing: Doing): string {
    return doing === 'ready' || (doing === 'timer' && this.running)
      ? this.blameRunning('loop')
      : doing;
  }

  private *beginStep(task: string): Generator<Doing> {
    yield* this.takeTurn(task);
    this.emit('StepBegin', { task, thread: 'main' });
  }

  private endStep(next: Between): void {
    this.emit('StepEnd', { thread: 'main', next });
    this.running = undefined;
  }
}

export const LOCKS = ['x', 'y'];

export function simulateThreads(
  programs: ReadonlyMap<string, Program>,
  quantum: number,
): Simulation {
  const scheduler = new Threads(quantum);
  scheduler.lines.push(...threads(...programs.keys()), ...locks(...LOCKS));
  return scheduler.run(programs);
}

export function simulateTasks(programs: ReadonlyMap<string, Program>): Simulation {
  const scheduler = new Tasks();
  scheduler.lines.push(...LOOP, ...tasks(...programs.keys()));
  return scheduler.run(programs);
}
