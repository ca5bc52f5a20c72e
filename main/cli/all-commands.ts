import { UserError } from '../../core/user-error';
import { STANDARD_STREAM } from '../standard-streams';
import { addAttachCommand } from './attach';
import { addCheckCommand } from './check';
import { addCompareCommand } from './compare';
import { addDoctorCommand } from './doctor';
import { addDumpCommand } from './dump';
import { addExportCommand } from './export';
import { explainMemory, guardMemory } from './memory-guard';
import { addOpenCommand } from './open';
import { EXIT_ERROR, program, runProgram } from './program';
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

runProgram(explainMemory);
