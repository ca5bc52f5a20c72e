/**
 * Work for libuv's thread pool. The pool tells nobody when it starts on a job, so that is inferred:
 * it serves jobs in order, and a job holds a thread until the last time that the loop polled and
 * found it unfinished.
 */
import { INFERRED } from '../../../core/format/events';
import { ActorKind, Between, Outcome, ResourceKind } from '../../../core/format/vocabulary';
import { whenLoaded } from '../builtins';
import { Author, type Site } from '../code/sites';
import { Lock, Turn } from '../locks/lock';
import {
  type Callback,
  NO_CALLBACK,
  operationAt,
  type Placed,
  placeCallback,
  type Source,
  sourceOf,
} from '../loop/callback-names';
import { onResource, schedule } from '../loop/callbacks';
import { atCallbackEnd } from '../loop/chain-owners';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step, workingFor } from '../loop/steps';
import { Adopts, endTask, Task, writeIo } from '../loop/tasks';
import { withCallee } from '../loop/user-awaits';
import { BY_IO } from '../loop/wakes';
import { Word } from '../ring/pulse';
import { type Nanoseconds, NO_TIME, now, pulse, transport } from '../ring/stream';
import { wrap } from '../wrap';

const CRYPTO_JOBS = ['PBKDF2', 'SCRYPT', 'RANDOMBYTES', 'RANDOMPRIME', 'CHECKPRIME', 'KEYPAIRGEN']
  .concat(['KEYGEN', 'KEYEXPORT', 'CIPHER', 'DERIVEBITS', 'HASH', 'SIGN', 'VERIFY', 'ARGON2'])
  .map((name) => `${name}REQUEST`);
const FILE_JOBS = ['FSREQCALLBACK', 'FSREQPROMISE', 'FILEHANDLECLOSEREQ'];
const DNS_JOBS = ['GETADDRINFOREQWRAP', 'GETNAMEINFOREQWRAP'];

interface Call {
  readonly name: string;
  readonly source: Source;
}

/** The program's call that is under way, where it is one that takes a callback. */
let call: Call | undefined;
let pool: Lock | undefined;
const jobs = new WeakMap<Turn, PoolJob>();

function thePool(): Lock {
  transport.unfinishedAt?.();
  const size = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '4') || 1;
  const facts = { kind: ResourceKind.Pool, capacity: Math.min(size, 1024), isInferred: true };
  return new Lock({ ...facts, name: 'libuv thread pool', key: 'libuv thread pool' });
}

export class PoolJob implements Scheduled {
  private readonly task: Task;
  private readonly lineage = step.lineage;
  private readonly site: Site | undefined;
  private turn: Turn | undefined;
  private startedAt: Nanoseconds = NO_TIME;

  constructor(
    readonly operation: string,
    readonly placed: Placed,
    isAsync: boolean,
  ) {
    this.site = placed.site && withCallee(placed.site);
    const adopts = isAsync ? Adopts.Any : Adopts.Nothing;
    this.task = new Task(ActorKind.Job, placed.family, workingFor()?.id ?? 0, now(), adopts);
  }

  queue(): void {
    const lock = (pool ??= thePool());
    const { isFull } = lock;
    const time = this.task.createdAt;
    this.turn = new Turn(lock, this.site, isFull, time).of(this.task);
    jobs.set(this.turn, this);
    if (!isFull) this.start(time);
  }

  enter(): void {
    if (this.turn && !this.task.isLost) this.finish(this.turn);
    step.wakes = BY_IO;
    step.lineage = this.lineage;
    beginStep(this.task.isOver ? this.placed.family.callback() : this.task, Between.Io);
  }

  private finish(turn: Turn): void {
    const heardAt = now();
    const unfinishedAt = Math.min(heardAt, transport.unfinishedAt?.() ?? heardAt);
    const { waiters, holders } = turn.lock;
    if (waiters.has(turn)) {
      // It cannot have run unless an older job is gone: one that failed before it was queued.
      const [oldest] = holders;
      oldest?.release(heardAt);
      if (oldest?.task) endTask(oldest.task, heardAt, Outcome.Cancelled);
      this.start(unfinishedAt);
    }
    const freedAt = Math.max(this.startedAt, unfinishedAt);
    turn.release(freedAt);
    const [next] = waiters;
    if (next) jobs.get(next)?.start(freedAt);
  }

  private start(earliest: Nanoseconds): void {
    const time = (this.startedAt = Math.max(earliest, this.task.createdAt));
    this.turn?.grant(time);
    writeIo(this.task, time, this.operation, this.site, INFERRED);
  }
}

export function newJob(module: string): PoolJob {
  const source = call?.source ?? NO_CALLBACK;
  const placed = placeCallback(source, call?.name ?? module, !(running instanceof PoolJob));
  // One call, such as `readFile`, can be several jobs, each queued by the callback of the last.
  if (running instanceof PoolJob && placed.family.isInternal) {
    return new PoolJob(running.operation, running.placed, false);
  }
  const isNamedByCall = !call && placed.site?.own.author === Author.User;
  const operation = isNamedByCall ? placed.family.name : operationAt(module, placed.site);
  return new PoolJob(call?.name ?? operation, placed, source.isAsync);
}

function queued(module: string): PoolJob {
  const job = newJob(module);
  job.queue();
  return job;
}

/** The synchronous form of a crypto call makes the same resource, but never gives it a callback. */
function cryptoJob(resource: { ondone?: unknown }): PoolJob | undefined {
  if (pulse[Word.InCall]) return undefined;
  const job = newJob('crypto');
  if (call) job.queue();
  else atCallbackEnd(() => resource.ondone && job.queue());
  return job;
}

function probeCalls(name: string, module: object, keys: readonly string[]): void {
  for (const key of keys) {
    wrap(module, key, {
      before(_self, args: unknown[]) {
        const callback = args.at(-1);
        if (call || typeof callback !== 'function') return undefined;
        return (call = { name: `${name}.${key}`, source: sourceOf(callback as Callback) });
      },
      after: () => (call = undefined),
    });
  }
}

const zlibPrototypes = new WeakSet<object>();

/** A stream of zlib has one resource, and a job for each chunk. */
function probeZlibHandle(handle: object): undefined {
  const prototype = Object.getPrototypeOf(handle);
  if (zlibPrototypes.has(prototype)) return undefined;
  zlibPrototypes.add(prototype);
  wrap(prototype, 'write', { before: (self: object) => schedule(self, queued('zlib')) });
  return undefined;
}

export function probeThreadPool(): void {
  for (const name of ['fs', 'crypto', 'zlib'] as const) {
    whenLoaded(name, (module) =>
      probeCalls(
        name,
        module,
        Object.keys(module).filter((key) => `${key}Sync` in module),
      ),
    );
  }
  whenLoaded('dns', (dns) => probeCalls('dns', dns, ['lookup', 'lookupService']));
  onResource(FILE_JOBS, () => queued('fs'));
  onResource(DNS_JOBS, () => queued('dns'));
  onResource(CRYPTO_JOBS, cryptoJob);
  onResource(['ZLIB'], probeZlibHandle);
}
