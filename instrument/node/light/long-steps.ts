/**
 * Writes a callback, with the ticks and microtasks that follow it, only if it turns out to be long.
 * No clock is read: the watchdog notices such a step, and knows about when it began.
 */
import { EventKind, INFERRED } from '../../../core/format/events';
import { Between } from '../../../core/format/vocabulary';
import { stackId } from '../code/sites';
import { guarded } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { endStep, step } from '../loop/steps';
import { Family, taskId } from '../loop/tasks';
import { adoptIo, listenerFamily } from '../probes/io';
import { requestFamily } from '../probes/request-names';
import { readNotes } from '../ring/notes';
import { Time, Word } from '../ring/pulse';
import {
  NO_TIME,
  now,
  NS_PER_MS,
  pulse,
  pulseTimes,
  text,
  write,
  writeValue,
} from '../ring/stream';

/** Shorter steps cannot be timed by a watchdog that looks every few milliseconds. */
const LONG = 10 * NS_PER_MS;
const PROMISE_CALLBACK = new Family('async function');
const { nextTick } = process;
const settled = Promise.resolve();

interface Resource {
  readonly _onImmediate?: Callback;
  readonly socket?: { readonly parser?: { readonly incoming?: Request } };
}
interface Request {
  readonly method: string;
  readonly url: string;
}

/** What the step began with, and its callback or request, which Node forgets when it is done. */
let resource: Resource | undefined;
let detail: Callback | Request | undefined;
let isClosing = false;
let lastEnd = 0;

function family(): Family {
  if (typeof detail === 'function') return listenerFamily(detail, 'setImmediate');
  if (detail) return requestFamily(detail.method, detail.url);
  if (!resource) return PROMISE_CALLBACK;
  return adoptIo(resource).family();
}

function writeIfLong(): void {
  const time = now();
  const thread = pulse[Word.Thread];
  const stuck = pulse[Word.StuckTask];
  const start = Math.max(pulseTimes[Time.Noticed], lastEnd);
  if (stuck !== 0) {
    const { name, site } = family();
    write(time, EventKind.Rename, stuck, text(name), stackId(site));
    write(time, EventKind.StepEnd | (Between.Done << 8), thread);
  } else if (pulse[Word.NoticedStep] === step.number && time - start >= LONG) {
    const task = taskId(family().callback(), start);
    writeValue(start, EventKind.StepBegin | INFERRED, task, thread, 0, NO_TIME);
    write(time, EventKind.StepEnd | (Between.Idle << 8), thread);
  }
  pulse[Word.StuckTask] = 0;
  lastEnd = time;
  if (pulse[Word.Attention] !== 0) readNotes();
}

/** Ends the step, whether it is a timer's or an unwritten one. */
export function closeStep(): void {
  isClosing = false;
  pulse[Word.Step] = 0;
  if (step.task) {
    endStep();
    lastEnd = now();
  } else {
    writeIfLong();
  }
  beginUnwritten(undefined);
}

const closeIfDue = guarded(() => isClosing && closeStep());
const afterMicrotasks = (): void => nextTick(closeIfDue);

/** A tick that is queued by a microtask runs once all the microtasks have. */
export function closeStepAfterMicrotasks(): void {
  if (isClosing) return;
  isClosing = true;
  void settled.then(afterMicrotasks);
}

export function beginUnwritten(next: Resource | undefined): void {
  if (isClosing) closeStep();
  resource = next;
  detail = next?._onImmediate;
  step.number = (step.number & 0xfffffff) + 1;
  pulse[Word.Unwritten] = 1;
}

/** One of the step's callbacks is about to run. */
export function resumeStep(): void {
  pulse[Word.Step] = step.number;
}

export function pauseStep(): void {
  pulse[Word.Step] = 0;
  if (pulse[Word.NoticedStep] !== step.number) return;
  detail ??= resource?.socket?.parser?.incoming ?? undefined;
  closeStepAfterMicrotasks();
}
