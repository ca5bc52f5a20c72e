/** Finds the target's inspector, or has the target open it. */
import { once } from 'node:events';
import { messageOf } from '../../../core/user-error';
import { type Entry, USUAL_MS, waitFor } from '../entry';
import { type Injector, startInjector } from '../injector';
import { EXITED, ptraceRefusal, RECORD_INSTEAD, refused } from '../refusals';
import { isRunning, type Target } from '../system/target';
import { checkNetwork } from './connection';
import { Inspector } from './inspector';
import { expectedPort, listenerRefusal, signalRefusal } from './signal';
import { sideListeners, type Socket, socketsAround } from './sockets';

/** After this long without a new listener, the signal may have found the inspector open. */
const OPENING_MS = 600;
const MORE_SIGNALS = 2;

export const IN_NATIVE_CALL =
  'waiting for its main thread, which may be in a synchronous native call such as execSync';

export interface Opened {
  readonly inspector: Inspector;
  /** The port that Node had set aside for it, if it is Weft that opened it. */
  readonly formerPort: number | undefined;
}

async function firstInspector(target: Target, listeners: readonly Socket[]) {
  for (const listener of listeners) {
    const inspector = await Inspector.connect(target, listener).catch(() => undefined);
    if (inspector) return inspector;
  }
  return undefined;
}

function isTaken(target: Target, wanted: number): boolean {
  return socketsAround(target).some(({ port, isListening }) => isListening && port === wanted);
}

function sendSignal(target: Target): void {
  const refusal = isRunning(target) ? signalRefusal(target) : EXITED;
  if (refusal) throw refused(target.pid, refusal);
  process.kill(target.pid, 'SIGUSR1');
}

/**
 * Sees to it that the inspector can have a port. Returns the injector, if it is to find one: that
 * is better even than a port that is free now, which someone else may take first.
 */
async function makeWay(entry: Entry, port: number): Promise<Injector | undefined> {
  const { machine, target } = entry;
  const injector = startInjector('free-port', target.pid, String(port));
  const outcome = await Promise.race([once(injector.child.stdout, 'data'), injector.failure]);
  if (Array.isArray(outcome)) return injector;

  // Another Weft holds the port only for a moment.
  await waitFor(entry, (waitedMs) => {
    if (!isTaken(target, port)) return true;
    if (waitedMs < USUAL_MS) return undefined;
    const obstacle = ptraceRefusal(machine)?.cause ?? outcome?.detail;
    throw refused(target.pid, {
      cause: `port ${port}, which its inspector needs, is taken, and Weft cannot give it another (${obstacle})`,
      cure: 'free that port, run Weft with sudo, or start the program with --inspect-port=0',
    });
  });
  return undefined;
}

async function connectToNew(target: Target, listener: Socket): Promise<Inspector> {
  try {
    return await Inspector.connect(target, listener);
  } catch (error) {
    const cause = `its inspector opened on port ${listener.port}, and Weft could not use or close it (${messageOf(error)})`;
    throw refused(target.pid, isRunning(target) ? { cause, cure: RECORD_INSTEAD } : EXITED);
  }
}

async function openBySignal(entry: Entry, port: number, earlier: Socket[]): Promise<Opened> {
  const { target, signal } = entry;
  // All of them: a worker's new server shows among the side listeners only at its loop's next turn.
  const known = new Set(socketsAround(target).map(({ inode }) => inode));
  const untried = earlier.filter((listener) => listener.port !== port);
  const injector = await makeWay(entry, port);
  let signalledAt = 0;
  let signalsLeft = injector ? 0 : MORE_SIGNALS;
  try {
    signal?.throwIfAborted();
    sendSignal(target);
    // Giving up at once would leave open the inspector that is about to appear.
    return await waitFor({ target, signal: undefined }, async (waitedMs) => {
      const opened = sideListeners(target).find(({ inode }) => !known.has(inode));
      if (opened) {
        const formerPort = injector || port === 0 ? port : opened.port;
        return { inspector: await connectToNew(target, opened), formerPort };
      }
      if (waitedMs - signalledAt < OPENING_MS) return undefined;
      const inspector = await firstInspector(target, untried.splice(0));
      if (inspector) return { inspector, formerPort: undefined };

      if (signal?.aborted) {
        throw refused(target.pid, {
          cause: 'it has yet to answer, and will open its inspector when it next runs JavaScript',
          cure: 'attach again then, or restart it, to have the inspector closed',
        });
      }
      if (waitedMs > USUAL_MS) entry.onWaiting(IN_NATIVE_CALL);
      // Someone else may have got the port first.
      if (signalsLeft > 0 && !isTaken(target, port)) {
        sendSignal(target);
        [signalledAt, signalsLeft] = [waitedMs, signalsLeft - 1];
      }
      return undefined;
    });
  } finally {
    injector?.child.kill('SIGKILL');
  }
}

export async function openInspector(entry: Entry): Promise<Opened> {
  const { target } = entry;
  await checkNetwork(target);
  const port = expectedPort(target);
  const listeners = sideListeners(target);
  const refusal = signalRefusal(target) ?? listenerRefusal(target);
  // The others may be servers of the program's workers, which are asked only as a last resort.
  const likely = listeners.filter((listener) => refusal || port === 0 || listener.port === port);
  const inspector = await firstInspector(target, likely);
  if (inspector) return { inspector, formerPort: undefined };
  if (refusal) throw refused(target.pid, refusal);
  return openBySignal(entry, port, listeners);
}
