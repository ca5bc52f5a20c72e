/** `Atomics.wait`, `waitAsync` and `notify`, and the operations that make a mutex of a cell. */
import { EventKind } from '../../../core/format/events';
import { Outcome, WaitReason } from '../../../core/format/vocabulary';
import { Budget, currentSite } from '../code/capture';
import { Author, stackId } from '../code/sites';
import { following } from '../following';
import { beginStretch, endStretch } from '../light/stretches';
import { doChoresIfDue, guarded } from '../lifetime';
import { whenSettled } from '../loop/promises';
import { beat, endFoundWait, step } from '../loop/steps';
import { NODE_ITSELF } from '../loop/tasks';
import { readNotes } from '../ring/notes';
import { Word } from '../ring/pulse';
import { clock, NO_TIME, now, NS_PER_MS, pulse, write, writeValue } from '../ring/stream';
import { wrap } from '../wrap';
import { type Cell, cellOf, held, isShared } from './atomics-cell';
import { Turn } from './lock';

type Operands = [array: unknown, index: number, first?: number | bigint, second?: number | bigint];

const { load } = Atomics;
const waitBudget = new Budget(5000, 2000);
const signalBudget = new Budget(2000, 500);

function cellAt([array, index]: Operands): Cell | undefined {
  endFoundWait();
  const isValid = isShared(array) && Number.isInteger(index) && index >= 0 && index < array.length;
  return isValid ? cellOf(array, index) : undefined;
}

const isZero = (value: unknown): boolean => value === 0 || value === 0n;
const outcomeOf = (result: unknown): Outcome =>
  result === 'timed-out' ? Outcome.TimedOut : Outcome.Done;

function timeoutOf([, , , milliseconds]: Operands): number {
  return typeof milliseconds === 'number' && milliseconds < Infinity
    ? milliseconds * NS_PER_MS
    : NO_TIME;
}

/** What the thread holds while it waits may be what the others are waiting for. */
function prepareToWait(cell: Cell): void {
  for (const other of held) other.writeHold();
  if (waitBudget.take()) cell.waitedAt = currentSite();
}

function beforeWait(_self: unknown, args: Operands): Cell | undefined {
  const cell = cellAt(args);
  if (!cell || load(args[0] as Int32Array, args[1]) !== args[2]) return undefined;
  cell.isSignal ||= held.has(cell);
  cell.release(now());
  prepareToWait(cell);
  if (!following.isOn && !step.task) endStretch();
  if (pulse[Word.Attention]) readNotes();
  // A package that waits on anything but a mutex is a pool whose worker has nothing to do.
  const isIdle = !cell.isMutex && cell.waitedAt?.own.author === Author.Package;
  const kind = EventKind.Wait | ((isIdle ? WaitReason.Work : WaitReason.Turn) << 8);
  const time = now();
  writeValue(
    time,
    kind,
    pulse[Word.Thread],
    stackId(cell.waitedAt),
    cell.lock().id(time),
    timeoutOf(args),
  );
  pulse[Word.Step] = 0;
  return cell;
}

function afterWait(_cell: Cell, result: unknown): void {
  const time = now();
  write(time, EventKind.Resume | (outcomeOf(result) << 8), pulse[Word.Thread]);
  if (step.task) beat(time);
  else if (!following.isOn) beginStretch();
  // A worker that lives in `Atomics.wait` never gets to the agent's timer.
  doChoresIfDue(time);
}

function afterWaitAsync(cell: Cell, result: unknown, _self: unknown, args: Operands): void {
  const { async, value } = result as { async?: boolean; value: Promise<unknown> };
  if (!async) return;
  prepareToWait(cell);
  const time = now();
  const turn = new Turn(cell.lock(), cell.waitedAt, true, time, timeoutOf(args)).ofNextAwait();
  whenSettled(
    value,
    NODE_ITSELF.callback(),
    guarded((answer) => turn.endWait(outcomeOf(answer))),
  );
}

function afterNotify(time: number, woken: unknown, _self: unknown, args: Operands): void {
  const hasStack = signalBudget.take();
  const cell = woken !== 0 || hasStack ? cellAt(args) : undefined;
  if (!cell) return;
  if (woken !== 0) cell.writeHold();
  const stack = hasStack ? stackId(currentSite()) : 0;
  write(time, EventKind.Signal, pulse[Word.Thread], cell.lock().id(time), stack);
}

/** `valueAfter` gives what an operation left in the cell, from what it found there. */
function probeWrite(name: string, valueAfter: (found: unknown, args: Operands) => unknown): void {
  const canTake = name.endsWith('xchange');
  wrap(Atomics, name, {
    isConstant: true,
    // A release is timed before it takes effect, or the next hold could seem to begin first.
    before: (_self, _args: Operands) => (held.size > 0 ? clock() : canTake ? NO_TIME : undefined),
    after(time, found, _self, args) {
      const cell = cellAt(args);
      if (!cell) return;
      if (isZero(valueAfter(found, args))) return cell.release(time);
      if (!canTake || (name === 'compareExchange' && !isZero(args[2]))) return;
      cell.isMutex = true;
      if (isZero(found)) cell.take(now());
    },
  });
}

export function probeAtomics(): void {
  if (typeof SharedArrayBuffer === 'undefined') return;
  wrap(Atomics, 'wait', { isConstant: true, before: beforeWait, after: afterWait });
  wrap(Atomics, 'waitAsync', {
    before: (_self, args: Operands) => cellAt(args),
    after: afterWaitAsync,
  });
  wrap(Atomics, 'notify', { isConstant: true, before: now, after: afterNotify });
  probeWrite('compareExchange', (found, [, , expected, next]) =>
    found === expected ? next : found,
  );
  probeWrite('exchange', (_found, [, , next]) => next);
  probeWrite('store', (_found, [, , next]) => next);
  probeWrite('sub', (found, [, , amount]) => (found === amount ? 0 : 1));
}
