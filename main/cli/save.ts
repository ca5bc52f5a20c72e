import type { Command } from 'commander';
import { printable } from '../../core/text/printable';
import { UserError } from '../../core/user-error';
import {
  askToSave,
  findFlightRecorders,
  type FlightRecorder,
} from '../capture/triggers/save-requests';
import { processId } from './process-id';
import { addRemoteFlags, remoteCommand } from './remote-flags';
import { say } from './say';

/** The one recorder that `pid` means: it is that process, or records it. */
export function chooseRecorder(all: readonly FlightRecorder[], pid?: number): FlightRecorder {
  const meant = all.filter(({ recorder, pids }) => !pid || recorder === pid || pids.includes(pid));
  if (meant.length === 1) return meant[0];
  const choices = all.map(({ recorder, title }) => `${recorder} (${title})`).join(', ');
  if (meant.length > 1)
    throw new UserError(`several recordings are running; give one of ${choices}`);
  throw new UserError(
    `no recording${pid ? ` of process ${pid}` : ''} with --last and a file is running as this user` +
      (choices && `; there ${all.length > 1 ? 'are' : 'is'} ${choices}`),
  );
}

export function addSaveCommand(program: Command): void {
  addRemoteFlags(program.command('save'))
    .description('make a recording with --last save its window now, and go on')
    .argument(
      '[pid]',
      'the recorder, or a process that it records; needed if several run',
      processId,
    )
    .action(async (pid: number | undefined, _: object, command: Command) => {
      const far = remoteCommand(command);
      if (far) return (await import('./remotely')).runRemotely(far);
      const { isSaved, sentence, path } = await askToSave(
        chooseRecorder(findFlightRecorders(), pid),
      );
      if (!isSaved) throw new UserError(sentence);
      if (path) console.log(printable(path));
      else say(sentence);
    });
}
