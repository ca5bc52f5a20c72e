/** Gets into Node through its inspector. Only ports that the target itself listens on are called. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../../core/user-error';
import { USUAL_MS } from '../entry';
import { callEnter } from '../node/call-enter';
import { Inspector } from '../node/inspector';
import type { Opened } from '../node/inspector-search';
import { optionRefusal, portIn } from '../node/signal';
import { refused } from '../refusals';
import { type PortableEntry, readAnswerFile, waitOn } from './portable-entry';
import { TABLE } from './portable-list';
import { tryPort } from './ports';
import type { Listener } from './process-table';

const LOOPBACK: Partial<Record<string, string>> = {
  '127.0.0.1': '127.0.0.1',
  '0.0.0.0': '127.0.0.1',
  '::1': '::1',
  '::': '::1',
};
/** After this long with no inspector where one is expected, the program may have put it elsewhere. */
const OPENING_MS = 1000;
const NOT_YET =
  'waiting for its inspector to open; its main thread seems to be in a long native call, such as execSync';
const OWN_HANDLER =
  process.platform === 'win32' ? '' : ', or it uses SIGUSR1 for a purpose of its own';

/** An inspector listens on loopback alone unless it is told otherwise, and most servers do not. */
const isPrivate = ({ address }: Listener): boolean => LOOPBACK[address] === address;

async function firstInspector(listeners: readonly Listener[]): Promise<Inspector | undefined> {
  for (const { address, port } of listeners) {
    const host = LOOPBACK[address];
    if (!host) continue;
    const inspector = await Inspector.over(async () => {
      const socket = connect({ host, port, noDelay: true }).on('error', () => {});
      await once(socket, 'connect');
      return socket;
    }).catch(() => undefined);
    if (inspector) return inspector;
  }
  return undefined;
}

async function openInspector(entry: PortableEntry): Promise<Opened> {
  const { seen, signal } = entry;
  const { pid } = seen;
  const options = (await TABLE.options(seen))
    .replace(/NODE_OPTIONS=|["\n]/g, ' ')
    .replaceAll('_', '-');
  const port = portIn(options);
  const earlier = await TABLE.listeners(pid);
  const wasStartedOpen = /--inspect(-brk|-wait)?([ =]|$)/.test(options);
  const isLikely = (each: Listener): boolean =>
    each.port === port || (wasStartedOpen && port === 0 && isPrivate(each));
  const open = await firstInspector(earlier.filter(isLikely));
  if (open) return { inspector: open, formerPort: undefined };

  const taken = port !== 0 &&
    !(await tryPort(port)) && {
      cause: `port ${port}, which its inspector needs, is taken`,
      cure: 'free that port, or start the program with --inspect-port=0',
    };
  signal?.throwIfAborted();
  const refusal = optionRefusal(options) ?? (taken || (await TABLE.wake(pid)));
  if (refusal) throw refused(pid, refusal);

  const asked = new Set(earlier.filter(isLikely).map((each) => each.port));
  // Giving up at once would leave open the inspector that is about to appear.
  return waitOn({ seen, signal: undefined }, async (waitedMs) => {
    const isLate = waitedMs > OPENING_MS;
    for (const listener of await TABLE.listeners(pid, port)) {
      const isNew = !earlier.some((each) => each.port === listener.port);
      const isExpected = isNew && (port === 0 || listener.port === port);
      const isWorthAsking =
        (isExpected || isLate) && isPrivate(listener) && !asked.has(listener.port);
      if (listener.port !== port && !isWorthAsking) continue;
      asked.add(listener.port);
      const inspector = await firstInspector([listener]);
      if (inspector)
        return { inspector, formerPort: isExpected ? port : isNew ? listener.port : undefined };
    }
    if (isLate && signal?.aborted) {
      throw new UserError(
        `stopped before getting into process ${pid}; nothing was recorded. If its main thread is in a native call, its inspector will open when that returns, and stay open`,
      );
    }
    if (waitedMs > USUAL_MS) entry.onWaiting(NOT_YET + OWN_HANDLER);
    return undefined;
  });
}

export async function enterThroughInspector(entry: PortableEntry): Promise<string> {
  const opened = await openInspector(entry);
  try {
    const calling = Promise.all([callEnter(entry, opened, true)]);
    const [error] = await waitOn(entry, (waitedMs) => {
      if (waitedMs > USUAL_MS)
        entry.onWaiting('waiting for its main thread, which is in a native call');
      return Promise.race([calling, sleep(100, undefined, { ref: false })]);
    });
    return (
      readAnswerFile(entry) ??
      error ??
      `its inspector closed, or it cannot write to ${entry.session.inside}`
    );
  } finally {
    opened.inspector.disconnect();
  }
}
