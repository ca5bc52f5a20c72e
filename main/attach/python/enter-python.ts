import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../../package.json';
import { NATIVE_FILE, nativeLibrary } from '../../capture/python-native';
import { installedPath } from '../../install-paths';
import { ENTERED_LINK, type Entry, readAnswer, USUAL_MS, waitFor } from '../entry';
import { type InjectorFailure, startInjector } from '../injector';
import { EXITED, likelyRefusal, RECORD_INSTEAD, type Refusal, refused } from '../refusals';
import { numbersIn, readLink, readStat } from '../system/proc';
import { isRunning, type Target } from '../system/target';
import { remoteExec } from './remote-exec';

/** As in the injector's request.h. */
const THREAD_NAME = 'weft-attach';
/** How long the main thread gets to run a script, before a new thread does. */
const MAIN_THREAD_MS = 300;

const SLOW_START =
  'waiting for the agent to load, which a thread that is stuck in an import can hold up';

export function scriptFor(
  { session, agent }: Pick<Entry, 'session' | 'agent'>,
  answersInFile = false,
): string {
  const native = nativeLibrary();
  let library = 'path' in native ? native.path : native.problem;
  if (library === installedPath('dist', 'python', NATIVE_FILE))
    library = join(agent.inside, NATIVE_FILE);
  // Python reads a JSON string as the same text.
  const args = [session.inside, agent.inside, library, version].map((arg) => JSON.stringify(arg));
  const source = readFileSync(installedPath('dist', 'attach', 'enter_python.py'), 'utf8');
  return `${source}\nenter(${args.join(', ')}, ${answersInFile ? 'True' : 'False'})\n`;
}

function explain({ machine, target }: Entry, { code, detail }: InjectorFailure): Refusal {
  if (code === 'gone' || !isRunning(target)) return EXITED;
  if (!machine.hasInjector || code === 'denied') {
    return (
      likelyRefusal(machine, target) ?? {
        cause: `the kernel refused (${detail}), as it does under a seccomp, AppArmor or SELinux policy`,
        cure: 'run Weft with sudo; inside Docker, add --cap-add SYS_PTRACE or attach from the host',
      }
    );
  }
  if (code === 'no-safe-point') {
    return {
      cause:
        'for seconds on end, none of its threads was at a point where it is safe to start another',
      cure: 'it is unchanged, so try again',
    };
  }
  const causes: Record<string, string | undefined> = {
    'no-symbol': `its interpreter or C library does not export ${detail}`,
    'shadow-stack': 'it runs with a hardware shadow stack',
  };
  return { cause: causes[code] ?? `the injector failed (${detail})`, cure: RECORD_INSTEAD };
}

async function inject(entry: Entry, script: string): Promise<void> {
  const { target, signal } = entry;
  // Its functions and globals refer to each other, and would wait for a full collection.
  const injector = startInjector('run-python', target.pid, `${script}globals().clear()\n`);
  const giveUp = (): void => void injector.child.kill('SIGKILL');
  signal?.addEventListener('abort', giveUp);
  const failure = await injector.failure;
  signal?.removeEventListener('abort', giveUp);
  signal?.throwIfAborted();
  if (failure) throw refused(target.pid, explain(entry, failure));
}

function threadsOf({ folder }: Target) {
  return numbersIn(`${folder}/task`).map((id) => ({ id, ...readStat(`${folder}/task/${id}`) }));
}

function whyWaiting(threads: ReturnType<typeof threadsOf>): string {
  const busy = threads.filter(({ state, name }) => state === 'R' && name !== THREAD_NAME);
  const who = busy.length === 1 ? `thread ${busy[0].id}, the only one running,` : 'a thread';
  return `waiting for the GIL: ${who} seems to keep it through a long call into C, such as a regular expression; Weft gets in when that returns`;
}

async function awaitAnswer(entry: Entry): Promise<string> {
  const { target, session } = entry;
  let whyNotIn: string | undefined;
  return waitFor(entry, (waitedMs) => {
    const threads = waitedMs > USUAL_MS ? threadsOf(target) : undefined;
    const hasEntered = readLink(join(session.path, ENTERED_LINK)) !== undefined;
    const answer = readAnswer(entry);
    if (answer !== undefined || !threads || !isRunning(target)) return answer;
    const hasThread = threads.some(({ name }) => name === THREAD_NAME);
    if (!hasThread && (!hasEntered || waitedMs > 10 * USUAL_MS)) {
      throw refused(target.pid, {
        cause: `it could not start a thread, or could not write to ${session.inside}`,
        cure: 'check its limit on threads (ulimit -u, pids.max) and its sandbox',
      });
    }
    entry.onWaiting(hasEntered ? SLOW_START : (whyNotIn ??= whyWaiting(threads)));
    return undefined;
  });
}

export async function enterPython(entry: Entry): Promise<string> {
  const { target, session } = entry;
  const script = scriptFor(entry);
  const hasEntered =
    (await remoteExec(target, script)) &&
    (await waitFor(entry, (waitedMs) => {
      if (readLink(join(session.path, ENTERED_LINK))) return true;
      return waitedMs > MAIN_THREAD_MS ? false : undefined;
    }));
  if (!hasEntered) await inject(entry, script);
  return awaitAnswer(entry);
}
