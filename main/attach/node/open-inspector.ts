/** Finds the target's inspector, or has the target open it. */
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type Entry, USUAL_MS, waitFor } from '../entry';
import { type Injector, startInjector } from '../injector';
import { EXITED, ptraceRefusal, refused } from '../refusals';
import { isRunning, type Target } from '../system/target';
import { checkNetwork } from './connection';
import { firstInspector, InspectorSearch, type Opened } from './inspector-search';
import { giveUpAfterSignal } from './late-inspector';
import { awaitEndOfReads, awaitMainThread, isReading, whyWaiting } from './main-thread';
import { expectedPort, listenerRefusal, signalRefusal } from './signal';
import { isTaken, type Listener, sideListeners } from './sockets';

/** After this long without a new listener, the signal may have found the inspector open. */
const OPENING_MS = 600;
const MORE_SIGNALS = 2;

function sendSignal(target: Target): void {
  const refusal = isRunning(target) ? signalRefusal(target) : EXITED;
  if (refusal) throw refused(target.pid, refusal);
  process.kill(target.pid, 'SIGUSR1');
}

/**
 * Sees to it that the inspector can have a port. Returns the injector, if it is to find one: that
 * is better even than a port that is free now, which someone else may take first.
 */
async function makeWay(entry: Entry, search: InspectorSearch): Promise<Injector | undefined> {
  const { machine, target } = entry;
  const { port } = search;
  const injector = startInjector('free-port', target.pid, String(port));
  const lines = createInterface({ input: injector.child.stdout });
  lines.on('line', (line) => /^\d+$/.test(line) && (search.boundDescriptor = Number(line)));
  const outcome = await Promise.race([once(lines, 'line'), injector.failure]);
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

async function openBySignal(
  entry: Entry,
  search: InspectorSearch,
  earlier: Listener[],
): Promise<Opened> {
  const { target, signal } = entry;
  const { port } = search;
  const untried = earlier.filter((listener) => listener.port !== port);
  const injector = await makeWay(entry, search);
  // Without the injector or a known port, only asking tells the inspector from a worker's server.
  const isUnmarked = !injector && port === 0;
  let signalledAt = 0;
  let signalsLeft = injector ? 0 : MORE_SIGNALS;
  try {
    if (!injector) await awaitEndOfReads(entry);
    signal?.throwIfAborted();
    sendSignal(target);
    // Giving up at once would leave open the inspector that is about to appear.
    return await waitFor({ target, signal: undefined }, async (waitedMs) => {
      const opened = await search.look(isUnmarked || waitedMs >= OPENING_MS);
      if (opened || waitedMs - signalledAt < OPENING_MS) return opened;
      const inspector = await firstInspector(target, untried.splice(0));
      if (inspector) return { inspector, formerPort: undefined };

      if (signal?.aborted) {
        // Without the injector, no inspector can open on a port that is taken.
        if (isTaken(target, port)) signal.throwIfAborted();
        throw giveUpAfterSignal(entry, search);
      }
      if (waitedMs > USUAL_MS) entry.onWaiting(whyWaiting(target));
      // Someone else may have got the port first.
      if (signalsLeft > 0 && !isTaken(target, port) && !isReading(target)) {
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
  const whyNoSignal = () => signalRefusal(target) ?? listenerRefusal(target);
  let refusal = whyNoSignal();
  if (!refusal && (await awaitMainThread(entry))) refusal = whyNoSignal();
  const search = new InspectorSearch(target, port);
  const listeners = sideListeners(target);
  // The others may be servers of the program's workers, which are asked only as a last resort.
  const likely = listeners.filter((listener) => refusal || port === 0 || listener.port === port);
  const inspector = await firstInspector(target, likely);
  if (inspector) return { inspector, formerPort: undefined };
  if (refusal) throw refused(target.pid, refusal);
  return openBySignal(entry, search, listeners);
}
