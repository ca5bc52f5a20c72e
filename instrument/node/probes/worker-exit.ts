/** The callback for a worker's exit. It first delivers the last messages, each in its own step. */
import { MessagePort } from 'node:worker_threads';
import { Between } from '../../../core/format/vocabulary';
import { currentSite } from '../code/capture';
import { enter } from '../loop/callbacks';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { BY_IO } from '../loop/wakes';
import type { Peer } from '../peers/peer';
import { wrap } from '../wrap';
import { type Emitter, listenerFamily, listenerOf } from './io';

/** The exit whose messages are being delivered. */
let exiting: Scheduled | undefined;

export interface WorkerHandle {
  readonly threadId: number;
  hasRef?(): boolean;
}

export const runningWorkers = new Set<WorkerExit>();

export class WorkerExit implements Scheduled {
  worker: Emitter | undefined;
  peer: Peer | undefined;
  private readonly lineage = step.lineage;

  readonly site = currentSite();

  constructor(readonly handle: WorkerHandle) {
    runningWorkers.add(this);
  }

  enter(): void {
    runningWorkers.delete(this);
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it outlasts this call
    exiting = this;
    step.wakes = this.peer?.answer() ?? BY_IO;
    step.lineage = this.lineage;
    const family = listenerFamily(listenerOf(this.worker, 'exit'), 'worker');
    beginStep(family.callback(), Between.Unknown);
  }
}

export function probeWorkerExits(): void {
  // Node lets go of the worker's ports between those messages and the `exit` event.
  wrap(MessagePort.prototype, 'unref', {
    before() {
      if (exiting && running !== exiting) enter(exiting);
      exiting = undefined;
    },
  });
}
