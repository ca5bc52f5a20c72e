import { Command, CommanderError } from 'commander';
import { messageOf } from '../../core/user-error';
import { version } from '../../package.json';
import { say } from './say';

export const EXIT_ERROR = 2;

export const program = new Command('weft')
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

/** Runs the command that was typed. `explain` may put an error into better words. */
export function runProgram(explain = (error: unknown): unknown => error): void {
  program.parseAsync().catch((error: unknown) => {
    const explained = error instanceof CommanderError;
    if (!explained) say(messageOf(explain(error)));
    if (process.env.WEFT_DEBUG) console.error(error);
    process.exitCode = explained && error.exitCode === 0 ? 0 : EXIT_ERROR;
  });
}
