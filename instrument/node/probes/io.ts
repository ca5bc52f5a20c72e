/** Callbacks from sockets, pipes, signals and any other resource, named after their listener. */
import { Between } from '../../../core/format/vocabulary';
import { Budget } from '../code/capture';
import { Author, type Site } from '../code/sites';
import { type Callback, describeCallback, schedulingSite, sourceOf } from '../loop/callback-names';
import type { Scheduled } from '../loop/running';
import { beginStep, step, workingFor } from '../loop/steps';
import { Family } from '../loop/tasks';
import { BY_IO } from '../loop/wakes';
import { childOf } from '../peers/children';
import { ownerOf, probeHandleClass, streamCreated, wakesOf, wakesOfWrite } from '../peers/sockets';

/** What to call the callback of a type of resource, and the event in which the program gets it. */
type Kind = readonly [call: string, event?: string];

const KINDS: Record<string, Kind | undefined> = {
  TCPWRAP: ['socket', 'data'],
  TLSWRAP: ['socket', 'data'],
  PIPEWRAP: ['pipe', 'data'],
  TTYWRAP: ['terminal', 'data'],
  UDPWRAP: ['datagram', 'message'],
  TCPSERVERWRAP: ['connection', 'connection'],
  PIPESERVERWRAP: ['connection', 'connection'],
  TCPCONNECTWRAP: ['connect'],
  PIPECONNECTWRAP: ['connect'],
  WRITEWRAP: ['write'],
  SHUTDOWNWRAP: ['shutdown'],
  PROCESSWRAP: ['child process', 'exit'],
  SIGNALWRAP: ['signal'],
  FSEVENTWRAP: ['fs.watch', 'change'],
  STATWATCHER: ['fs.watchFile', 'change'],
  QUERYWRAP: ['dns.resolve'],
  ZLIB: ['zlib'],
};
const STREAMS = new Set(['socket', 'pipe', 'terminal']);
const WITH_PEER = new Set([...STREAMS, 'connect', 'child process']);
/** The types of the handles that may be older than the recording, by their class. */
const TYPES: Record<string, string> = {
  TCP: 'TCPWRAP',
  TLSWrap: 'TLSWRAP',
  Pipe: 'PIPEWRAP',
  TTY: 'TTYWRAP',
  UDP: 'UDPWRAP',
  Process: 'PROCESSWRAP',
  Signal: 'SIGNALWRAP',
};
/** Listeners of Node's own, whose names would mean nothing to the user. The addon knows more. */
const OF_NODE =
  /^(socketOnData|connectionListener|tlsConnectionListener|ondata|onData|resolver|handleMessageFromThread)$/;

const budget = new Budget(500, 20);
const unnamed = new Map<string, Family>();

type Listener = Callback & { listener?: Callback };
export interface Emitter {
  /** Of a socket: the request that it is sending, or the response. */
  readonly _httpMessage?: Emitter & { readonly path?: string };
  readonly _events?: Record<string, Listener | Listener[] | undefined>;
}

/** The last listener, since Node adds its own before the program can. */
export function listenerOf(emitter: Emitter | undefined, event: string): Callback | undefined {
  const listeners = emitter?._events?.[event];
  const last = Array.isArray(listeners) ? listeners.at(-1) : listeners;
  return last?.listener ?? last;
}

export function listenerFamily(listener: Callback | undefined, call: string, site?: Site): Family {
  const source = typeof listener === 'function' ? sourceOf(listener) : undefined;
  const met = source?.families.get(call);
  if (met !== undefined) return met;
  const isKnown =
    source !== undefined && source.site?.place.author !== Author.Node && !OF_NODE.test(source.name);
  const families = isKnown ? source.families : unnamed;
  let family = families.get(call);
  if (family === undefined) {
    family = isKnown
      ? describeCallback(source, call, source.site?.place.author === Author.User ? undefined : site)
      : new Family(`${call} callback`, undefined, true);
    families.set(call, family);
  }
  return family;
}

export class IoCallback implements Scheduled {
  readonly canNest = true;
  private readonly lineage = step.lineage;
  private response: Family | undefined;

  /** A socket that an agent uses again gets a new resource around the old handle. */
  private readonly handle: object;

  constructor(
    resource: { handle?: object },
    private readonly kind: Kind,
    readonly site?: Site,
    /** Where the task that made it began. A library may make a handle long after it was called. */
    readonly taskSite?: Site,
  ) {
    this.handle = resource.handle ?? resource;
  }

  enter(): void {
    if (this.kind === KINDS.WRITEWRAP) step.wakes = wakesOfWrite(this.handle);
    else step.wakes = WITH_PEER.has(this.kind[0]) ? wakesOf(this.handle) : BY_IO;
    step.lineage = this.lineage;
    beginStep(this.family().callback(), Between.Unknown);
  }

  leave(): void {
    if (this.kind === KINDS.PROCESSWRAP) childOf(ownerOf(this.handle))?.noteExit();
  }

  private family(): Family {
    if (this.response) return this.response;
    const { 0: call, 1: event } = this.kind;
    if (!event) return listenerFamily(undefined, call);
    const owner = ownerOf<Emitter>(this.handle);
    const request = owner?._httpMessage;
    if (!request?.path) return listenerFamily(listenerOf(owner, event), call, this.site);
    return (this.response = listenerFamily(
      listenerOf(request, 'response'),
      'HTTP response',
      this.site,
    ));
  }
}

export function describeIo(resource: object, type: string): Scheduled {
  const kind = KINDS[type] ?? [type];
  if (STREAMS.has(kind[0]) && !('handle' in resource)) streamCreated(resource);
  const hasSite = kind[1] !== undefined && budget.take();
  if (!hasSite) return new IoCallback(resource, kind);
  return new IoCallback(resource, kind, schedulingSite(describeIo), workingFor()?.family.site);
}

export function adoptIo(resource: object): IoCallback {
  const className = resource.constructor?.name ?? 'unknown';
  const kind = KINDS[TYPES[className]] ?? [className];
  if (STREAMS.has(kind[0])) probeHandleClass(resource);
  return new IoCallback(resource, kind);
}
