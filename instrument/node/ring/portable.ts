/**
 * The transport for where the addon cannot be loaded: a hidden worker copies the ring to its file.
 */
import { closeSync } from 'node:fs';
import { join } from 'node:path';
import { PerformanceObserver, performance } from 'node:perf_hooks';
import { isMainThread, threadId, Worker } from 'node:worker_threads';
import { EventKind } from '../../../core/format/events';
import { Feature } from '../../../core/format/vocabulary';
import { captureSite, innermostBuiltin, interruptsAgent } from '../code/capture';
import { stackId } from '../code/sites';
import { atStop, fail, guarded } from '../lifetime';
import { endFoundWait } from '../loop/steps';
import { Control, copyToFile, type Mirror } from './mirror';
import { writeCollection } from './notes';
import { LAYOUT, Time, Word } from './pulse';
import { clock, now, NS_PER_MS, pulse, pulseTimes, writeValue } from './stream';
import type { RingFile, Transport } from './transport';

const FRAMES = 32;
const PATIENCE_MS = 1000;
// Taken before the agent wraps them.
const raw = { closeSync, compareExchange: Atomics.compareExchange, wait: Atomics.wait };
let sampledAt = 0;

/** Runs in an interrupt, at the watchdog's request. */
export function sample(step: number): void {
  try {
    if (pulse[Word.Step] !== step || interruptsAgent(sample)) return;
    const time = now();
    const weight = time - Math.max(sampledAt, pulseTimes[Time.Began]);
    sampledAt = time;
    const stack = stackId(captureSite(FRAMES, sample, false));
    if (innermostBuiltin === 'wait') return;
    endFoundWait();
    if (stack !== 0) writeValue(time, EventKind.Sample, pulse[Word.Thread], stack, 0, weight);
  } catch (error) {
    fail(error);
  }
}

function observeCollections(): void {
  const origin = clock() - performance.now() * NS_PER_MS;
  const observer = new PerformanceObserver(
    guarded((list) => {
      for (const entry of list.getEntries()) {
        const { startTime, duration, detail } = entry as typeof entry & {
          detail: { kind: number };
        };
        writeCollection(origin + startTime * NS_PER_MS, duration * NS_PER_MS, detail.kind);
      }
    }),
  );
  observer.observe({ type: 'gc' });
  atStop(() => observer.disconnect());
}

function startHiddenWorker(mirror: Mirror): void {
  // Node announces a worker to the program in a tick, which is therefore not queued.
  const { nextTick } = process;
  process.nextTick = () => {};
  try {
    const options = { workerData: mirror, execArgv: [], env: {}, stdout: true, stderr: true };
    new Worker(join(__dirname, 'mirror.cjs'), options).on('error', fail).unref();
  } finally {
    process.nextTick = nextTick;
  }
}

export function portableTransport({ descriptor, header, pulseOffset }: RingFile): Transport {
  const memory = new SharedArrayBuffer(pulseOffset + LAYOUT.PULSE_BYTES);
  new Uint32Array(memory).set(header);
  const control = new Int32Array(new SharedArrayBuffer(12));
  const canSample = isMainThread && process.features.inspector;
  const mirror = { memory, pulseOffset, descriptor, control, canSample };
  return {
    memory,
    pulseOffset,
    isNative: false,
    threadId,
    watch() {
      startHiddenWorker(mirror);
      // Without this wait, a program that freezes and is killed at once would leave no trace.
      raw.wait(control, Control.Started, 0, PATIENCE_MS);
      observeCollections();
      return Feature.Gc | (process.features.inspector ? Feature.Samples : 0);
    },
    close() {
      while (raw.compareExchange(control, Control.Lock, 0, 2) === 1) {
        if (raw.wait(control, Control.Lock, 1, PATIENCE_MS) === 'timed-out') return;
      }
      copyToFile(mirror);
      raw.closeSync(descriptor);
    },
  };
}
