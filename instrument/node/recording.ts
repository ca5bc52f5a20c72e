/** Runs the agent in one thread, from its first event to its last. */
import { syncBuiltinESMExports } from 'node:module';
import { clearInterval, setInterval } from 'node:timers';
import { isMainThread, threadId } from 'node:worker_threads';
import { EventKind } from '../../core/format/events';
import { RingHeader, type SessionOptions } from '../../core/format/ring';
import { Feature } from '../../core/format/vocabulary';
import { refillBudgets } from './code/capture';
import { placeAt, siteOf } from './code/sites';
import { entryScript } from './entry-script';
import { beforeExit } from './exit';
import { FEATURES, followEverything, HOOKS } from './full-level';
import { isLauncher, writeIdentity } from './identity';
import type { Beginning } from './beginning';
import { clearSession, hasLeaseExpired, isAbandoned, isAskedToStop } from './lease';
import {
  atFailure,
  atStop,
  betweenCallbacks,
  chores,
  CHORES_MS,
  doChores,
  guarded,
  isRecording,
  session,
  undoAll,
  writeLastFacts,
} from './lifetime';
import { endStretch } from './light/stretches';
import { followInTurns } from './light/turns';
import { watchTimers } from './light/watched-timers';
import { isInCallback } from './loop/callbacks';
import { endAbandonedStep, endStep, resumeStepAfterGap, step } from './loop/steps';
import { Family } from './loop/tasks';
import { calibrate, type Timeout } from './loop/timeout';
import { takeHandoff } from './probes/handoff';
import { register } from './registry';
import { loadAddon, nativeTransport, withoutAddon } from './ring/native';
import { readNotes } from './ring/notes';
import { portableTransport, sample } from './ring/portable';
import { Word } from './ring/pulse';
import {
  header,
  type Nanoseconds,
  now,
  openStream,
  pulse,
  transport,
  warn,
  write,
  writeValue,
} from './ring/stream';
import { createRingFile } from './ring/transport';
import { attachToWorkers } from './workers';

/**
 * How the agent came in: with the thread, or later, in the middle of `running` or between
 * callbacks.
 */
export type Arrival = 'launched' | Pick<Beginning, 'running' | 'waitingAt'>;

function stop(isDetaching: boolean): void {
  if (!isRecording) return;
  undoAll();
  try {
    if (isDetaching && step.task) Object.assign(step.task, { pending: Infinity, hasResult: false });
    endStretch();
    endStep();
    writeLastFacts();
    readNotes();
    write(now(), EventKind.Finish | (Number(isDetaching) << 8));
    if (isDetaching) syncBuiltinESMExports();
  } finally {
    header[RingHeader.Closed] = 1;
    transport.close();
  }
}

function giveUp(error: unknown): void {
  try {
    warn(`The Node agent stopped after an error of its own: ${String(error).split('\n')[0]}`);
    stop(true);
  } catch {
    // The hooks are gone, which is what matters to the program.
  }
}

function writeCpuTime(time: Nanoseconds): void {
  const used = transport.cpuTime?.();
  if (used) writeValue(time, EventKind.Cpu, pulse[Word.Thread], 0, 0, used);
}

function startChores(ringPath: string): Timeout {
  chores.push(refillBudgets, readNotes, writeCpuTime, () => {
    // A `vm` time limit can cut a call short where no `finally` runs.
    pulse[Word.InCall] = 0;
    if (isAskedToStop()) return stop(true);
    if (!hasLeaseExpired()) return;
    stop(true);
    clearSession(ringPath);
  });
  const onTime = guarded(() => {
    if (!isInCallback()) endAbandonedStep();
    doChores(now());
    for (const chore of betweenCallbacks) if (isRecording) chore(now());
  });
  const before = now();
  const timer = setInterval(onTime, CHORES_MS);
  // Node's timers share their lists, so the program could feel this one in the order of its own.
  if (transport.repeat?.(onTime, CHORES_MS)) {
    // Only a timer that still has its reference takes its list away with it.
    clearInterval(timer);
  } else {
    timer.unref();
    atStop(() => clearInterval(timer));
  }
  calibrate(timer as unknown as Timeout, before);
  return timer as unknown as Timeout;
}

function launched(): Pick<Beginning, 'running' | 'handoff'> {
  const handoff = isMainThread ? undefined : takeHandoff(`worker ${threadId}`);
  const script = isMainThread ? entryScript() : handoff?.script;
  const site = script ? siteOf(placeAt('', script, 0, 0)) : undefined;
  return { running: new Family(isMainThread ? 'main script' : 'worker script', site), handoff };
}

function begin(options: SessionOptions, arrival: Arrival, ringPath: string): void {
  const time = now();
  const isAttached = arrival !== 'launched';
  beforeExit(
    transport.isNative,
    guarded(() => stop(false)),
  );
  if (!isAttached && isLauncher()) return writeIdentity(time, Feature.Launcher);

  const isLight = options.level === 'light' && transport.isNative;
  writeIdentity(time, FEATURES | transport.watch() | (isAttached ? Feature.Attached : 0));
  if (options.level === 'light' && !isLight) {
    warn('The light level needs the addon of the Node agent, so everything was recorded instead.');
  }
  atStop(register({ ...HOOKS, isAbandoned, sample, stop: guarded(() => stop(true)) }));
  if (isAttached && isMainThread) attachToWorkers();

  const ownTimer = startChores(ringPath);
  if (isLight) watchTimers(ownTimer);
  followEverything({
    time,
    isAttached,
    ownTimer,
    findsAwaits: options.findsAwaits,
    ...(isAttached ? arrival : launched()),
  });
  if (isLight) followInTurns(time);
  if (isAttached) syncBuiltinESMExports();
}

export function record(options: SessionOptions, arrival: Arrival): void {
  // A launcher writes a handful of events.
  const capacity = arrival === 'launched' && isLauncher() ? 256 : options.ringRecords;
  const loaded = loadAddon();
  const addon = typeof loaded === 'string' ? undefined : loaded;
  const file = createRingFile(session.folder, capacity, addon?.reserve);
  openStream(
    (addon && nativeTransport(addon, file)) ?? portableTransport(file),
    resumeStepAfterGap,
  );
  atFailure(giveUp);
  guarded(begin)(options, arrival, file.path);
  if (isRecording && !transport.isNative) warn(withoutAddon(loaded));
}
