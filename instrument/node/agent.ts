/** Starts and stops the agent in one thread. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { clearInterval, setInterval } from 'node:timers';
import { isMainThread } from 'node:worker_threads';
import { EventKind } from '../../core/format/events';
import { LEASE_MS, OPTIONS_FILE, RingHeader, type SessionOptions } from '../../core/format/ring';
import { Feature } from '../../core/format/vocabulary';
import { refillBudgets } from './code/capture';
import { placeAt, siteOf } from './code/sites';
import { beforeExit } from './exit';
import { FULL_LEVEL, type Level } from './full-level';
import { isLauncher, writeIdentity } from './identity';
import { atFailure, atStop, chores, guarded, isRecording, undoAll } from './lifetime';
import { resumeStepAfterGap } from './loop/steps';
import { Family } from './loop/tasks';
import { calibrate, type Timeout } from './loop/timeout';
import { nativeTransport } from './ring/native';
import { readNotes } from './ring/notes';
import { Word } from './ring/pulse';
import { header, now, openStream, pulse, transport, warn, write, writeValue } from './ring/stream';
import { createRingFile } from './ring/transport';

/** Node keeps timers of one delay in one list. The program is unlikely to use this one. */
const CHORES_MS = 97;

let level: Level | undefined;
let lease = 0;
let looksAtSameLease = 0;

function stop(isDetaching: boolean): void {
  if (!isRecording) return;
  undoAll();
  try {
    level?.finish();
    readNotes();
    write(now(), EventKind.Finish | (Number(isDetaching) << 8));
  } finally {
    header[RingHeader.Closed] = 1;
    transport.close();
  }
}

function doChores(): void {
  looksAtSameLease = header[RingHeader.Lease] === lease ? looksAtSameLease + 1 : 0;
  lease = header[RingHeader.Lease];
  if (header[RingHeader.Stop] || looksAtSameLease * CHORES_MS > LEASE_MS) return stop(true);

  const time = now();
  refillBudgets(time);
  readNotes();
  for (const chore of chores) chore(time);
  const used = transport.cpuTime?.();
  if (used) writeValue(time, EventKind.Cpu, pulse[Word.Thread], 0, 0, used);
}

export function start(folder: string): void {
  const options: SessionOptions = JSON.parse(readFileSync(join(folder, OPTIONS_FILE), 'utf8'));
  const opened = nativeTransport(createRingFile(folder, options.ringRecords));
  if (!opened) return;
  openStream(opened, resumeStepAfterGap);
  atFailure((error) => {
    try {
      warn(`The Node agent stopped after an error of its own: ${String(error)}`);
      stop(true);
    } catch {
      // The hooks are gone, which is what matters to the program.
    }
  });

  guarded(() => {
    const time = now();
    const program = process.argv[1] ?? '';
    beforeExit(guarded(() => stop(false)));
    if (isLauncher()) return writeIdentity(time, Feature.Launcher, program);

    level = FULL_LEVEL;
    writeIdentity(time, level.features | transport.watch(), program);
    const timer = setInterval(guarded(doChores), CHORES_MS).unref();
    atStop(() => clearInterval(timer));
    calibrate(timer as unknown as Timeout);
    const site = program ? siteOf(placeAt('', program, 1, 1)) : undefined;
    const running = new Family(isMainThread ? 'main script' : 'worker script', site);
    level.follow(time, timer as unknown as Timeout, running);
  })();
}
