/** Node's main thread answers only while it is idle or runs JavaScript. */
import { type Entry, USUAL_MS, waitFor } from '../entry';
import { PROC, readLink, readStat, readStatus, readText } from '../system/proc';
import type { Target } from '../system/target';
import { isSideLoop } from './sockets';

/** System calls by their numbers on x64, and else on arm64. */
const CALLS: Record<string, 'read' | 'write' | 'open' | 'poll' | undefined> =
  process.arch === 'x64'
    ? { 0: 'read', 19: 'read', 1: 'write', 20: 'write', 257: 'open', 232: 'poll', 281: 'poll' }
    : { 63: 'read', 65: 'read', 64: 'write', 66: 'write', 56: 'open', 22: 'poll' };

/** Where the kernel has a thread sleep that reads from a pipe, a terminal or a socket. */
const READING = /pipe_read|tty_read|wait_woken|unix_stream|sk_wait_data/;

interface BlockingCall {
  /** Completes "its main thread". */
  readonly doing: string;
  /** Differs from one call to the next. */
  readonly identity: string;
}

const mainThreadOf = ({ folder, pid }: Target): string => `${folder}/task/${pid}`;

/** /proc tells this even to those who may not trace the thread. */
export function isReading(target: Target): boolean {
  return READING.test(readText(`${mainThreadOf(target)}/wchan`));
}

function childCall(thread: string): BlockingCall | undefined {
  const child = readText(`${thread}/children`).trim().split(' ').at(-1);
  const name = child && readStat(`${PROC}/${child}`)?.name;
  if (!name) return undefined;
  return {
    doing: `waits for ${name}, process ${child}, in a synchronous call such as execSync`,
    identity: child,
  };
}

/** The call in which the main thread sleeps for certain. Without ptrace, only a read shows. */
function blockingCall(target: Target): BlockingCall | undefined {
  const thread = mainThreadOf(target);
  const [number, descriptor] = readText(`${thread}/syscall`).split(' ');
  const call = CALLS[number] ?? (isReading(target) ? 'read' : undefined);
  if (!call) return undefined;
  // Such a call runs a loop of its own.
  if (call === 'poll')
    return isSideLoop(target, Number(descriptor)) ? childCall(thread) : undefined;
  const file = readLink(`${target.folder}/fd/${Number(descriptor)}`)?.replace(/:\[\d+]$/, '');
  const subject = call === 'open' || !file ? 'a file' : file.startsWith('/') ? file : `a ${file}`;
  return {
    doing: `waits to ${call} ${subject} in a synchronous call`,
    identity: readStatus(thread)('voluntary_ctxt_switches').join(),
  };
}

export function whyWaiting(target: Target): string {
  const doing =
    blockingCall(target)?.doing ?? 'seems to be in a long native call, such as pbkdf2Sync';
  return `waiting for its main thread, which ${doing}; Weft gets in when that returns`;
}

async function waitWhile(entry: Entry, lasts: () => boolean): Promise<boolean> {
  if (!lasts()) return false;
  return waitFor(entry, (waitedMs) => {
    if (!lasts()) return true;
    if (waitedMs > USUAL_MS) entry.onWaiting(whyWaiting(entry.target));
    return undefined;
  });
}

/**
 * Waits out the call that the main thread is asleep in, if any. A signal cannot be taken back, so
 * one that is not yet sent makes giving up harmless. A later call is not waited for: a program may
 * make one after another for ever. Returns whether it waited.
 */
export async function awaitMainThread(entry: Entry): Promise<boolean> {
  const first = blockingCall(entry.target);
  return !!first && waitWhile(entry, () => blockingCall(entry.target)?.identity === first.identity);
}

/** A signal makes a synchronous read throw EINTR, unless the injector is there to restart it. */
export async function awaitEndOfReads(entry: Entry): Promise<void> {
  await waitWhile(entry, () => isReading(entry.target));
}
