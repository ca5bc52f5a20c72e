/** Why the Weft on the far side cannot be used, and the cure. */
import { FORMAT_VERSION } from '../../core/format/chunks';
import { name, version } from '../../package.json';
import { type Hello, PROTOCOL, RELAY_COMMAND } from './protocol';
import { placeOf, type Remote } from './remote';

/** In the words of shells, Docker, Kubernetes, sudo and env. */
const NOT_FOUND = /not found|no such file|unknown command|not recognized/i;
const SSH_FAILED = 255;

const FILES = `"npm install -g ./${name}-*.tgz" or "pip install ./${name.replace('-', '_')}-*.whl"`;
const INSTALL = `copy the tarball or wheel of Weft ${version} there, and run ${FILES}`;

export interface Ending {
  readonly program: string;
  readonly status: number | null;
  /** The last lines of its standard error. */
  readonly said: readonly string[];
}

export function mismatch(remote: Remote, hello: Hello): string | undefined {
  const theirs = `Weft ${hello.version} ${placeOf(remote)}`;
  if (hello.protocol < PROTOCOL) return `${theirs} is too old for this one, ${version}; ${INSTALL}`;
  if (hello.protocol > PROTOCOL || hello.format > FORMAT_VERSION)
    return `${theirs} is too new for this one, ${version}; upgrade it here`;
  return undefined;
}

/** For a command that the far side did not understand. */
export function upgradeHint(remote: Remote, hello: Hello): string {
  return `Weft ${placeOf(remote)} is ${hello.version}, and this one ${version}; ${INSTALL}`;
}

/** For a transport that ended before any Weft spoke through it. */
export function whyNoHello(remote: Remote, { program, status, said }: Ending): string {
  const place = placeOf(remote);
  const last = said.at(-1) ?? '';
  if (said.some((line) => line.includes(`unknown command '${RELAY_COMMAND}'`)))
    return `Weft ${place} is too old to be used from here; ${INSTALL}`;
  if (last.includes(`${program}: `) && /^\S*sh: .*exec: /.test(last) && status === 127)
    return notInstalled(program);
  const weft = remote.weft?.trim().split(/\s+/).at(-1) ?? 'weft';
  const isAbsent = said.some((line) => line.includes(weft) && NOT_FOUND.test(line));
  if (isAbsent || (status === 127 && said.length === 0))
    return `found no Weft ${place}; ${INSTALL}. If it is there but not on the PATH, name it with --remote-weft`;
  const cause = said.slice(-2).join(' ') || `${program} ended with status ${status}`;
  const needsKey = status === SSH_FAILED && /Permission denied|Host key/.test(cause);
  const cure = needsKey && remote.ssh ? `; see that "ssh ${remote.ssh}" gets in with a key` : '';
  return `cannot reach Weft ${place}: ${cause.replace(/\.$/, '')}${cure}`;
}

export function notInstalled(program: string): string {
  return `cannot run ${program}: command not found; check its spelling and your PATH`;
}
