/**
 * The far side. It answers questions, and runs one Weft command with its streams and signals joined
 * to the user's terminal. That command is a process of its own, so it behaves exactly as it does
 * locally, and a slow network never keeps its recorder from emptying the rings.
 */
import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { FORMAT_VERSION } from '../../../core/format/chunks';
import { UserError } from '../../../core/user-error';
import { version } from '../../../package.json';
import { dispatch } from '../../host/calls';
import { ENDING_SIGNALS } from '../../host/ending';
import { Link } from '../link';
import { type FarMessage, FROM_NEAR, PROTOCOL } from '../protocol';
import { FAR_CALLS, FAR_SIGNATURES } from './calls';
import { RelayedCommand } from './relayed-command';

export async function relay(): Promise<void> {
  if (isatty(0) || isatty(1))
    throw new UserError('this needs a pipe and was given a terminal; leave -t out of --via');
  const rescuePath = join(tmpdir(), `weft-rescued-${randomBytes(6).toString('hex')}.weft`);
  let command: RelayedCommand | undefined;
  let hasHeard = false;
  const send = (message: FarMessage): void => link.send(message);

  async function receive(json: unknown): Promise<void> {
    hasHeard = true;
    const message = FROM_NEAR.safeParse(json).data;
    if (message?.kind === 'signal') command?.signal(message.signal);
    else if (message?.kind === 'ask') {
      const reply = await dispatch(FAR_CALLS, FAR_SIGNATURES, message.name, message.args);
      send({ kind: 'answer', id: message.id, ...reply });
    } else if (message?.kind === 'run' && !command) {
      command = new RelayedCommand(link, { ...message, rescuePath });
      send({ kind: 'exit', ...(await command.finished) });
    }
  }

  process.stdout.removeAllListeners('error');
  const link = new Link(process.stdin, process.stdout, {
    onMessage: (json) => void receive(json).catch(() => link.close()),
    // A launched program is not hung up on merely because the user's laptop is asleep.
    onSilence: () => command?.launches || link.close(),
  });
  for (const signal of ENDING_SIGNALS) process.on(signal, () => link.close());
  send({ kind: 'hello', protocol: PROTOCOL, version, format: FORMAT_VERSION, rescuePath });
  await link.closed;
  command?.hangUp();
  if (!hasHeard) process.stderr.write('weft: no input reached it; docker and kubectl need -i\n');
  // Output that a dead connection will never take would keep this process for ever.
  process.exit();
}
