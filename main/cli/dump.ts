import type { Command } from 'commander';
import type { Dump } from '../dump/dump';
import { dumpText } from './print/dump';
import { json } from './print/layout';
import { processId } from './process-id';
import { positive } from './recording-flags';
import { addRemoteFlags, remoteCommand } from './remote-flags';
import { exitLike } from './signal-relay';

const DEFAULT_TIMEOUT_SECONDS = 3;

interface DumpFlags {
  readonly json?: boolean;
  readonly stacks?: boolean;
  readonly outside?: boolean;
  readonly timeout: number;
}

export function addDumpCommand(program: Command): void {
  const command = program
    .command('dump')
    .description('say where every thread and task of a running process is, and what it waits for')
    .argument('<pid>', 'the id of the process; "weft ps" lists them', processId)
    .option('--json', 'print the dump as JSON')
    .option('--stacks', 'print whole stacks')
    .option('--outside', 'only read the process, and run nothing in it')
    .option('--timeout <seconds>', 'how long to try to get in', positive, DEFAULT_TIMEOUT_SECONDS);
  addRemoteFlags(command).action(async (pid: number, flags: DumpFlags) => {
    const print = (result: Dump): void =>
      void process.stdout.write(flags.json ? json(result) : dumpText(result, flags.stacks));
    const far = remoteCommand(command);
    if (far) {
      const outcome = await (await import('./remotely')).askRemotely<Dump>(far);
      return 'answer' in outcome ? print(outcome.answer) : exitLike(outcome.exit);
    }
    const { dump } = await import('../dump/dump');
    print(await dump(pid, { outside: flags.outside, timeoutSeconds: flags.timeout }));
  });
}
