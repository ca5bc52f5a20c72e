#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { messageOf, UserError } from '../../core/user-error';
import { version } from '../../package.json';
import { STANDARD_STREAM } from '../standard-streams';
import { addAttachCommand } from './attach';
import { addCheckCommand } from './check';
import { addCompareCommand } from './compare';
import { addDoctorCommand } from './doctor';
import { addDumpCommand } from './dump';
import { addExportCommand } from './export';
import { explainMemory, guardMemory } from './memory-guard';
import { addOpenCommand } from './open';
import { addPsCommand } from './ps';
import { addRecordCommand } from './record';
import { addRelayCommand } from './relay';
import { addReportCommand } from './report';
import { addSaveCommand } from './save';
import { say } from './say';

const COMMANDS = [
  addRecordCommand,
  addAttachCommand,
  addSaveCommand,
  addDumpCommand,
  addPsCommand,
  addOpenCommand,
  addReportCommand,
  addCompareCommand,
  addCheckCommand,
  addExportCommand,
  addDoctorCommand,
  addRelayCommand,
];
/** The commands that hold a whole trace in memory. */
const READERS = ['report', 'compare', 'check', 'export'];
const EXIT_ERROR = 2;

const program = new Command('weft')
  .description('Shows why a Node.js or Python program ran late, and who was in the way.')
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({
    outputError: (text) =>
      say(
        text
          .trim()
          .replace(/^error: /, '')
          .replaceAll('\n', ' '),
      ),
  });

for (const addCommand of COMMANDS) addCommand(program);

program.hook('preAction', async (_, command) => {
  if (
    command.args.filter((arg) => arg === STANDARD_STREAM).length > 1 &&
    command.name() !== 'record'
  ) {
    throw new UserError('standard input holds only one trace; name a file for the other');
  }
  if (READERS.includes(command.name())) await guardMemory(command.args);
});

// A reader such as `head` may leave before all is written.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') say(`cannot write the output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? process.exitCode : EXIT_ERROR);
});

program.parseAsync().catch((error: unknown) => {
  const explained = error instanceof CommanderError;
  if (!explained) say(messageOf(explainMemory(error)));
  if (process.env.WEFT_DEBUG) console.error(error);
  process.exitCode = explained && error.exitCode === 0 ? 0 : EXIT_ERROR;
});
