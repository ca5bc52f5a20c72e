/** The processes of macOS, through `ps` and `lsof`, with only the flags that Linux's have too. */
import { execFile } from 'node:child_process';
import { UserError } from '../../../core/user-error';
import { systemReason } from '../../file-error';
import { EXITED } from '../refusals';
import { guessRuntime } from '../system/runtime';
import { type LoadedFile, runtimeOfFiles } from './loaded-runtime';
import type { ProcessTable, SeenProcess } from './process-table';

const COLUMNS = ['pid', 'uid', 'pcpu', 'stat', 'user', 'args'].flatMap((name) => [
  '-o',
  `${name}=`,
]);
const ROW = /^ *(\d+) +(-?\d+) +([\d.]+) +(\S+) +(\S+) +(.*)$/gm;
/** Asking `lsof` about every process would take seconds. */
const MAY_BE_RUNTIME = /node|python|MainThread/i;

/** Both exit with 1 where they find nothing. */
function outputOf(program: string, ...args: string[]): Promise<string> {
  // macOS keeps lsof in /usr/sbin, which is not on the PATH of every app.
  const PATH = `${process.env.PATH}:/usr/sbin:/usr/bin:/bin`;
  const options = { maxBuffer: 64 << 20, env: { ...process.env, PATH, LC_NUMERIC: 'C' } };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout) => {
      if (!error || typeof error.code === 'number') return resolve(stdout);
      reject(new UserError(`finding processes needs ${program}: ${systemReason(error)}`));
    });
  });
}

/** The program of each process, and then its libraries. macOS calls them all `txt`. */
async function loadedFiles(pids: readonly number[]): Promise<Map<number, LoadedFile[]>> {
  const found = new Map<number, LoadedFile[]>();
  const listing = pids.length > 0 ? await outputOf('lsof', '-nPw', '-Ffin', '-p', pids.join()) : '';
  for (const part of listing.split(/^p(?=\d+$)/m).slice(1)) {
    const files = [...part.matchAll(/^f(?:txt|mem)\ni(\d+)\nn(.*)$/gm)];
    found.set(
      parseInt(part),
      files.map(([, inode, path]) => ({ inode, path })),
    );
  }
  return found;
}

async function processes(...which: string[]): Promise<SeenProcess[]> {
  const rows = [...(await outputOf('ps', '-ww', ...which, ...COLUMNS)).matchAll(ROW)].filter(
    ([, , , , state]) => !state.startsWith('Z'),
  );
  const files = await loadedFiles(rows.map(([, pid]) => Number(pid)));
  const seen: SeenProcess[] = [];
  for (const [, pid, uid, cpu, state, user, commandLine] of rows) {
    const loaded = files.get(Number(pid)) ?? [];
    const program = loaded.at(0)?.path;
    const name = (program ?? commandLine.split(' ')[0]).replace(/.*\//, '');
    seen.push({
      pid: Number(pid),
      name,
      program,
      runtime: program ? await runtimeOfFiles(loaded) : guessRuntime([name.toLowerCase()]),
      user,
      uid: Number(uid),
      commandLine,
      cpuPercent: Math.round(Number(cpu)),
      isStopped: state.startsWith('T'),
    });
  }
  return seen;
}

export const PS_TABLE: ProcessTable = {
  privilegeCure: 'run Weft as its user',

  /** Under sudo, the user is the one who called that. */
  isOwn({ uid }) {
    const own = process.geteuid?.();
    return uid === own || (own === 0 && uid === Number(process.env.SUDO_UID));
  },

  async list() {
    // A process may change its title, and so its arguments, but not the name that it is accounted under.
    const names = await outputOf('ps', '-A', '-ww', '-o', 'pid=', '-o', 'ucomm=', '-o', 'args=');
    const pids = names
      .split('\n')
      .flatMap((row) => (MAY_BE_RUNTIME.test(row) ? parseInt(row) : []));
    return pids.length > 0 ? processes('-p', pids.join()) : [];
  },

  find: async (pid) => (await processes('-p', String(pid))).at(0),

  async listeners(pid) {
    const listing = await outputOf(
      'lsof',
      '-nPw',
      '-Fn',
      '-a',
      '-p',
      String(pid),
      '-iTCP',
      '-sTCP:LISTEN',
    );
    return [...listing.matchAll(/^n\[?(.*?)]?:(\d+)$/gm)].map(([, address, port]) => ({
      address: address === '*' ? '0.0.0.0' : address,
      port: Number(port),
    }));
  },

  /** With its environment, for NODE_OPTIONS. */
  options: ({ pid }) => outputOf('ps', 'eww', '-o', 'args=', '-p', String(pid)),

  async wake(pid) {
    // SIGUSR1 kills most programs, so the process is looked at again just before it is sent.
    const now = await PS_TABLE.find(pid);
    if (!now?.program || now.runtime?.kind !== 'node') return EXITED;
    return void process.kill(pid, 'SIGUSR1');
  },
};
