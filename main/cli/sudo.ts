/** Under sudo, a viewer runs as the user who called it: Chromium has no sandbox for root. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { quote } from 'shell-quote';
import { UserError } from '../../core/user-error';
import { readText } from '../attach/system/proc';
import { systemReason } from '../file-error';
import { ENDING_SIGNALS } from '../host/ending';
import { STANDARD_STREAM } from '../standard-streams';

export interface Caller {
  readonly uid: number;
  readonly gid: number;
}

/** The user behind sudo or pkexec, if Weft is root through one of them. */
export function sudoCaller({ SUDO_UID, SUDO_GID, PKEXEC_UID } = process.env): Caller | undefined {
  const uid = Number(SUDO_UID ?? PKEXEC_UID);
  if (process.geteuid?.() !== 0 || !(uid > 0)) return undefined;
  return { uid, gid: Number(SUDO_GID ?? accountOf(uid)?.[3] ?? uid) };
}

/** The fields of the user's line in the password database, which may be a directory service. */
function accountOf(uid: number): string[] | undefined {
  const known = spawnSync('getent', ['passwd', String(uid)], { encoding: 'utf8' }).stdout;
  const lines = (known || readText('/etc/passwd')).split('\n').map((line) => line.split(':'));
  return lines.find((fields) => fields[2] === String(uid));
}

function environmentOf({ uid }: Caller): NodeJS.ProcessEnv {
  const { SUDO_USER, SUDO_HOME, XDG_RUNTIME_DIR } = process.env;
  const [name = SUDO_USER, , , , , home = SUDO_HOME] = accountOf(uid) ?? [];
  const runtime = `/run/user/${uid}`;
  const kept = Object.entries(process.env).filter(([key]) => !/^(SUDO|PKEXEC)_/.test(key));
  return {
    ...Object.fromEntries(kept),
    USER: name,
    LOGNAME: name,
    HOME: home,
    XDG_RUNTIME_DIR: existsSync(runtime) ? runtime : XDG_RUNTIME_DIR,
  };
}

/** Runs `weft open` as the caller. A file that only root may read is handed over already open. */
export async function openAs(
  caller: Caller,
  files: readonly string[],
  flags: readonly string[],
): Promise<void> {
  const mayRead = (file: string): boolean => spawnSync('test', ['-r', file], caller).status === 0;
  const instead = `run "weft open ${quote([...files])}" without sudo`;
  if (!mayRead(process.argv[1])) {
    throw new UserError(
      `a viewer must not run as root, and only root can run this Weft; ${instead}`,
    );
  }
  const handed = files.find((file) => file !== STANDARD_STREAM && !mayRead(file));
  const input = handed ? openSync(handed, 'r') : 'inherit';
  const names = files.map((file) => (file === handed ? STANDARD_STREAM : file));
  const viewer = spawn(process.execPath, [process.argv[1], 'open', ...flags, '--', ...names], {
    ...caller,
    env: environmentOf(caller),
    stdio: [input, 'inherit', 'inherit'],
  });
  const relay = (signal: NodeJS.Signals): boolean => viewer.kill(signal);
  for (const signal of ENDING_SIGNALS) process.on(signal, relay);
  try {
    const [status] = await once(viewer, 'exit');
    if (status) process.exitCode = status;
  } catch (error) {
    throw new UserError(`cannot start the viewer as its user: ${systemReason(error)}; ${instead}`);
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, relay);
    if (input !== 'inherit') closeSync(input);
  }
}
