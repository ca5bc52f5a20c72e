/** The flags that send a command to another machine, and the command line that it gets there. */
import { type Command, Option } from 'commander';
import { UserError } from '../../core/user-error';
import type { Remote } from '../remote/remote';

/** These are about this machine. Every other flag is passed on as it was typed. */
const NEAR_ONLY = ['ssh', 'via', 'remote-weft', 'output', 'open', 'json'];

export interface RemoteCommand {
  readonly remote: Remote;
  /** The far side's command line, with `more` flags. */
  args(...more: string[]): string[];
}

const typedFlags = new WeakMap<Command, string[]>();

/** Call it after the command's other flags have been added. */
export function addRemoteFlags(command: Command): Command {
  const typed: string[] = [];
  typedFlags.set(command, typed);
  for (const option of command.options.filter((each) => !NEAR_ONLY.includes(each.name()))) {
    command.on(`option:${option.name()}`, (value?: string | null) =>
      typed.push(typeof value === 'string' ? `${option.long}=${value}` : `${option.long}`),
    );
  }
  return command
    .addOption(new Option('--ssh <host>', 'do it on this host, through your ssh').conflicts('via'))
    .option('--via <command>', 'do it through a command, such as "docker exec -i web"')
    .option('--remote-weft <command>', 'how to run Weft there, such as "sudo weft"');
}

/** Undefined for a command that is to run here. */
export function remoteCommand(command: Command): RemoteCommand | undefined {
  const { ssh, via, remoteWeft: weft } = command.opts<Partial<Record<string, string>>>();
  if (ssh === undefined && via === undefined) {
    if (weft !== undefined) throw new UserError('--remote-weft needs --ssh or --via');
    return undefined;
  }
  const typed = typedFlags.get(command) ?? [];
  return {
    remote: { ssh, via, weft },
    args: (...more) => [command.name(), ...typed, ...more, '--', ...command.args],
  };
}
