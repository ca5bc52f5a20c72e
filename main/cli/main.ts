#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { messageOf } from '../../core/user-error';
import { version } from '../../package.json';
import { addAttachCommand } from './attach';
import { addCheckCommand } from './check';
import { addCompareCommand } from './compare';
import { addDoctorCommand } from './doctor';
import { addExportCommand } from './export';
import { addOpenCommand } from './open';
import { addPsCommand } from './ps';
import { addRecordCommand } from './record';
import { addReportCommand } from './report';
import { say } from './say';

const COMMANDS = [
  addRecordCommand,
  addAttachCommand,
  addPsCommand,
  addOpenCommand,
  addReportCommand,
  addCompareCommand,
  addCheckCommand,
  addExportCommand,
  addDoctorCommand,
];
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

// A reader such as `head` may leave before all is written.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') say(`cannot write the output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? process.exitCode : EXIT_ERROR);
});

program.parseAsync().catch((error: unknown) => {
  const explained = error instanceof CommanderError;
  if (!explained) say(messageOf(error));
  if (process.env.WEFT_DEBUG) console.error(error);
  process.exitCode = explained && error.exitCode === 0 ? 0 : EXIT_ERROR;
});
