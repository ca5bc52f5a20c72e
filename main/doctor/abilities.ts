import type { Model } from '../../core/model/model';
import { messageOf } from '../../core/user-error';
import { readMachine } from '../attach/system/machine';
import { LaunchError } from '../capture/launch';
import { hasDisplay } from '../desktop/display';
import { installedElectron, whyNotFetched } from '../desktop/electron-binary';
import { checkNativeParts } from './native-parts';
import { whyNotOthers } from './other-systems';
import { tryAttaching, tryRecording } from './trials';

/** A line of `weft doctor --json`. */
export interface Ability {
  readonly name: string;
  readonly works: 'yes' | 'partly' | 'no';
  /** What it was tried on; or what is missing, and the cure. */
  readonly detail: string;
}

export type Verdict = Omit<Ability, 'name'>;

async function tried(trial: Promise<Model>): Promise<Verdict> {
  const { processes, info } = await trial;
  const detail = `tried on ${processes[0]?.runtime}`;
  if (info.warnings.length === 0) return { works: 'yes', detail };
  return { works: 'partly', detail: `${detail}. ${info.warnings.join(' ')}` };
}

function reachOthers(): Verdict {
  if (process.platform !== 'linux') return { works: 'no', detail: whyNotOthers() };
  const { uid, mayTraceAll } = readMachine();
  if (uid === 0 && mayTraceAll)
    return { works: 'yes', detail: 'Weft is root, with CAP_SYS_PTRACE' };
  const detail =
    uid === 0
      ? 'Weft lacks CAP_SYS_PTRACE; run it on the host, or add --cap-add SYS_PTRACE'
      : 'run Weft with sudo; a rootless container of your own does not need that';
  return { works: 'no', detail };
}

function openWindow(): Verdict {
  if (!hasDisplay())
    return {
      works: 'no',
      detail: 'there is no display; "weft open" prints an address for a browser',
    };
  if (installedElectron())
    return { works: 'yes', detail: 'there is a display, and Electron is installed' };
  const obstacle = whyNotFetched();
  if (obstacle) return { works: 'no', detail: `${obstacle}; "weft open" uses your browser` };
  const detail = '"weft open" downloads Electron when first run, or else uses your browser';
  return { works: 'partly', detail };
}

const CHECKS: Record<string, () => Verdict | Promise<Verdict>> = {
  'Record Node': () => tried(tryRecording('node')),
  'Record Python': () => tried(tryRecording('python')),
  'Attach to Node': () => tried(tryAttaching('node')),
  'Attach to Python': () => tried(tryAttaching('python')),
  'Attach to other users and containers': reachOthers,
  'Open a desktop window': openWindow,
  'Native parts': checkNativeParts,
};

function whyNot(error: unknown): string {
  const cause = error instanceof LaunchError ? error.cause : error;
  const { code, syscall } = cause as NodeJS.ErrnoException;
  if (code === 'ENOENT' && syscall?.startsWith('spawn'))
    return `not tried: there is no ${syscall.slice('spawn '.length)} on the PATH`;
  return messageOf(error).replace(/^cannot attach to process \d+: /, '');
}

export function findAbilities(): Promise<Ability[]> {
  return Promise.all(
    Object.entries(CHECKS).map(async ([name, check]): Promise<Ability> => {
      try {
        return { name, ...(await check()) };
      } catch (error) {
        return { name, works: 'no', detail: whyNot(error) };
      }
    }),
  );
}
