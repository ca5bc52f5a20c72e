/**
 * Messages between threads: `postMessage` on a worker, its `parentPort` or any `MessageChannel`.
 */
import { getEventListeners } from 'node:events';
import { basename } from 'node:path';
import { types } from 'node:util';
import { isMainThread, MessagePort, parentPort, threadId, workerData } from 'node:worker_threads';
import { Between, PeerKind } from '../../../core/format/vocabulary';
import { loadedBuiltin } from '../builtins';
import { processKey } from '../identity';
import { chores, subscribe } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { isInCallback, onResource, scheduledFor, scheduleElder } from '../loop/callbacks';
import type { Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { BY_TASK } from '../loop/wakes';
import { NamedPeer } from '../peers/peer';
import { newChannel } from '../peers/sockets';
import { now } from '../ring/stream';
import { THREW, wrap } from '../wrap';
import { areCounted, type ChannelEnd, channelEnds, writeReceive, writeSend } from './channel';
import { type Handoff, leaveHandoff, takeHandoff } from './handoff';
import { type Emitter, listenerFamily, listenerOf } from './io';
import { probeWorkerExits, WorkerExit, type WorkerHandle } from './worker-exit';

type Posting = [
  message: unknown,
  transfer?: readonly unknown[] | { transfer?: readonly unknown[] },
];

class Port implements Scheduled {
  end: ChannelEnd | undefined;
  twin: WeakRef<Port> | undefined;
  /** The `Worker` that emits this port's messages. */
  worker: Emitter | undefined;
  /** Set once the other end is known to be in another thread. */
  peer: NamedPeer | undefined;

  constructor(private readonly port: MessagePort) {}

  enter(): void {
    step.wakes = this.peer?.answer() ?? BY_TASK;
    step.lineage = undefined;
    beginStep(listenerFamily(this.listener(), 'message').callback(), Between.Unknown);
    this.receive();
  }

  receive(): void {
    const arrived = newPorts.arrivals.splice(0);
    if (!this.end || !areCounted()) return;
    writeReceive(this.end);
    if (arrived.length > 0)
      adopt(arrived, takeHandoff(`${this.end.incoming} ${this.end.received}`));
  }

  private listener(): Callback | undefined {
    if (this.worker) return listenerOf(this.worker, 'message');
    if (!this.end) return undefined;
    const { onmessage } = this.port as { onmessage?: Callback };
    return onmessage ?? (getEventListeners(this.port, 'message').at(-1) as Callback);
  }
}

/** What tells where a port that Node has just made comes from. */
const newPorts = {
  /** Those that came with the message about to be delivered. */
  arrivals: [] as Port[],
  /** The program is in `receiveMessageOnPort`. */
  isReceiving: false,
  /** One port of a new `MessageChannel`, until the other is made. */
  firstOfPair: undefined as Port | undefined,
  channels: 0,
};

/** The parts of the worker under construction, in the order in which Node makes them. */
const newWorker = {
  handle: undefined as WorkerHandle | undefined,
  exit: undefined as WorkerExit | undefined,
  /** Whether Node has made the private port, which is none of the program's. */
  hasPort: true,
  /** This thread's end of the worker's `parentPort`. */
  port: undefined as Port | undefined,
};

function portOf(value: unknown): Port | undefined {
  const scheduled = value instanceof MessagePort ? scheduledFor(value) : undefined;
  return scheduled instanceof Port ? scheduled : undefined;
}

/** A port whose making was not seen most likely leads to a worker, though which is not known. */
export function adoptPort(resource: object): Port | undefined {
  if (!isMainThread || !(resource instanceof MessagePort)) return undefined;
  const port = new Port(resource);
  port.peer = threadPeer(workerName(undefined));
  scheduleElder(resource, port);
  return port;
}

function threadPeer(name: string): NamedPeer {
  return new NamedPeer({ kind: PeerKind.Worker, name, channel: newChannel() });
}

/** Ports are sent to the thread called `name`, which is from now on the peer of their twins. */
function leadTo(name: string, ports: readonly MessagePort[]): void {
  for (const port of ports) {
    const twin = portOf(port)?.twin?.deref();
    if (twin) twin.peer = threadPeer(name);
  }
}

function adopt(ports: readonly Port[], handoff: Handoff | undefined): void {
  if (handoff?.ends.length !== ports.length) return;
  ports.forEach((port, index) => (port.end = handoff.ends[index] ?? undefined));
}

function created(resource: MessagePort): Port {
  const port = new Port(resource);
  if (!newWorker.hasPort) {
    newWorker.hasPort = true;
  } else if (newPorts.isReceiving || !isInCallback()) {
    newPorts.arrivals.push(port);
  } else if (newPorts.firstOfPair) {
    [newPorts.firstOfPair.end, port.end] = channelEnds(
      `${processKey()} ${threadId} ${++newPorts.channels}`,
    );
    port.twin = new WeakRef(newPorts.firstOfPair);
    newPorts.firstOfPair.twin = new WeakRef(port);
    newPorts.firstOfPair = undefined;
  } else {
    newPorts.firstOfPair = port;
  }
  return port;
}

/** The ports near the top of a worker's data, in an order that is the same for its copy. */
function portsIn(value: unknown, depth = 3): MessagePort[] {
  if (value instanceof MessagePort) return [value];
  if (typeof value !== 'object' || value === null || depth === 0) return [];
  if (ArrayBuffer.isView(value) || types.isProxy(value)) return [];
  const keys = Array.isArray(value)
    ? value.slice(0, 64).map((_, at) => at)
    : Object.keys(value).slice(0, 64);
  return keys.flatMap((key) =>
    portsIn(Object.getOwnPropertyDescriptor(value, key)?.value, depth - 1),
  );
}

const endsOf = (ports: readonly unknown[]): Handoff['ends'] =>
  ports.map((port) => portOf(port)?.end ?? null);

/** The start of a worker is a message to its script. */
const startOf = (id: number): ChannelEnd[] => channelEnds(`${processKey()} worker ${id}`);

/** Workers of one script have one name. A package's script goes by the name of the package. */
function workerName(script: string | undefined): string {
  if (script === undefined) return 'worker';
  const path = script.replaceAll('\\', '/').split(/[?#]/)[0];
  return /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? basename(path);
}

function starting(
  id: number,
  message: { publicPort: MessagePort; workerData: unknown; filename: string; doEval: unknown },
): void {
  newWorker.port = portOf(message.publicPort)?.twin?.deref();
  writeSend(startOf(id)[0], now());
  const ports = [message.publicPort, ...portsIn(message.workerData)];
  const script = message.doEval ? undefined : message.filename;
  leadTo(workerName(script), ports);
  newWorker.port?.peer?.ask();
  if (newWorker.exit) newWorker.exit.peer = newWorker.port?.peer;
  leaveHandoff(`worker ${id}`, { ends: endsOf(ports), script });
}

function transferredPorts(options: Posting[1]): MessagePort[] {
  const transfer = Array.isArray(options) ? options : (options as { transfer?: unknown })?.transfer;
  return Array.isArray(transfer) ? transfer.filter((item) => item instanceof MessagePort) : [];
}

/** A port that is closed or has left gets one more callback, which is no message. */
function retire(port: MessagePort): undefined {
  const known = portOf(port);
  if (known) known.end = undefined;
  return undefined;
}

function posted(time: number, result: unknown, self: MessagePort, [, options]: Posting): void {
  if (result === THREW) return;
  const end = portOf(self)?.end;
  if (end) writeSend(end, time);
  for (const port of transferredPorts(options)) retire(port);
}

function posting(self: MessagePort, [message, options]: Posting): number | undefined {
  if (newWorker.handle && (message as { type?: unknown } | undefined)?.type === 'loadScript') {
    starting(newWorker.handle.threadId, message as Parameters<typeof starting>[1]);
    newWorker.handle = undefined;
  }
  const { end, peer } = portOf(self) ?? adoptPort(self) ?? {};
  const ports = transferredPorts(options);
  if (peer) leadTo(peer.address().name, ports);
  peer?.ask();
  if (end && areCounted() && ports.length > 0)
    leaveHandoff(`${end.outgoing} ${end.sent + 1}`, { ends: endsOf(ports) });
  return now();
}

/** In a worker that has just started: takes over the ports that it was given. */
export function adoptFirstPorts(handoff: Handoff | undefined): void {
  const ports = [parentPort, ...portsIn(workerData)].flatMap((resource) => {
    if (!resource) return [];
    const port = new Port(resource);
    scheduleElder(resource, port);
    return [port];
  });
  adopt(ports, handoff);
  if (handoff) writeReceive(startOf(threadId)[1]);
}

export function probePorts(): void {
  onResource(['MESSAGEPORT'], created);
  onResource(['WORKER'], (handle: WorkerHandle) => {
    newWorker.handle = handle;
    newWorker.hasPort = false;
    return (newWorker.exit = new WorkerExit(handle));
  });
  subscribe('worker_threads', ({ worker }: { worker: Emitter }) => {
    if (newWorker.port) newWorker.port.worker = worker;
    if (newWorker.exit) newWorker.exit.worker = worker;
    newWorker.port = newWorker.exit = undefined;
  });
  probeWorkerExits();
  wrap(MessagePort.prototype, 'postMessage', { before: posting, after: posted });
  wrap(MessagePort.prototype, 'close', { before: retire });
  wrap(loadedBuiltin('worker_threads') ?? {}, 'receiveMessageOnPort', {
    before: (_self, _args: [MessagePort]) => (newPorts.isReceiving = true),
    after(_token, result, _self, [port]) {
      newPorts.isReceiving = false;
      if (result !== undefined && result !== THREW) portOf(port)?.receive();
    },
  });
  chores.push(() => (newPorts.firstOfPair = void newPorts.arrivals.splice(0)));
}
