/** Another machine or a container, and the command that gives a pipe to the Weft in it. */
import { parse } from 'shell-quote';
import * as z from 'zod/mini';
import { UserError } from '../../core/user-error';
import { RELAY_COMMAND } from './protocol';

/** It has either `ssh` or `via`. */
export const REMOTE = z.object({
  ssh: z.optional(z.string()),
  via: z.optional(z.string()),
  /** How Weft is run there, such as `sudo weft`. */
  weft: z.optional(z.string()),
});

export type Remote = z.infer<typeof REMOTE>;

/** Nothing that ssh would take for an option, or that its ProxyCommand would give to a shell. */
const HOST = /^(?!-)(?!.*[@/]-)[\p{L}\p{N}_.@:%/+[\]-]+$/u;

/** These undo the settings for an interactive session that would spoil a pipe, or open a port. */
const SSH_OPTIONS = [
  ...['-T', '-x', '-e', 'none'],
  ...['ClearAllForwardings=yes', 'RemoteCommand=none', 'ControlMaster=no'].map((o) => `-o${o}`),
];

/**
 * ssh runs a command without the user's profile, which is what puts the folders of pip and of version
 * managers on the PATH. The quoting means the same to sh, csh and fish.
 */
const FIND_WEFT = `sh -c '${[
  'for weft in weft "$HOME/.local/bin/weft"',
  `do command -v "$weft" >/dev/null && exec "$weft" ${RELAY_COMMAND}`,
  'done',
  `exec "\${SHELL:-sh}" -lc "exec weft ${RELAY_COMMAND}"`,
].join('; ')}'`;

/** What the Attach dialog's field holds: a host is one word, and a command has several. */
export function remoteOfText(text: string): Remote {
  return /\s/.test(text.trim()) ? { via: text.trim() } : { ssh: text.trim() };
}

export function textOfRemote({ ssh, via = '' }: Remote): string {
  return ssh ?? via;
}

/** For a sentence, such as `on web1`. */
export function placeOf({ ssh, via }: Remote): string {
  return ssh === undefined ? `through "${via}"` : `on ${ssh}`;
}

function wordsOf(command: string): string[] {
  // A backslash is part of a path on Windows.
  const escape = process.platform === 'win32' ? '^' : '\\';
  const words = parse(command, process.env, { escape }).map((word) => {
    if (typeof word === 'string') return word;
    if ('pattern' in word) return word.pattern;
    throw new UserError(`"${command}" is not run by a shell; put it in a script, and name that`);
  });
  if (words.length > 0) return words;
  throw new UserError('the command is empty; give one such as "docker exec -i web"');
}

export function commandFor({ ssh, via = '', weft }: Remote, mayPrompt: boolean): string[] {
  if (ssh === undefined) return [...wordsOf(via), ...wordsOf(weft ?? 'weft'), RELAY_COMMAND];
  if (!HOST.test(ssh)) {
    throw new UserError(
      `"${ssh}" is not a host; give one such as web1, deploy@web1 or ssh://web1:2222, and put ssh's options in its config file`,
    );
  }
  // With nowhere to ask, ssh would try empty passwords, which gets an address banned.
  const prompts = mayPrompt || process.env.SSH_ASKPASS ? [] : ['-oBatchMode=yes'];
  const far = weft === undefined ? FIND_WEFT : `${weft} ${RELAY_COMMAND}`;
  return ['ssh', ...SSH_OPTIONS, ...prompts, '--', ssh, far];
}
