/** The near side's end of a connection to the Weft on another machine. */
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../core/user-error';
import type { Exit } from '../capture/launch';
import { systemReason } from '../file-error';
import type { FarCalls } from './far/calls';
import { Link } from './link';
import { type FarMessage, FROM_FAR, type Hello, type NearMessage } from './protocol';
import { placeOf, type Remote } from './remote';
import { startTransport, type Transport } from './transport';
import { mismatch, notInstalled, whyNoHello } from './why-not';

const KEPT_LINES = 20;
/** How long the transport's words are held back, in case they turn out to be part of an error. */
const HOLD_MS = 700;
const LEAVING_MS = 1000;

export interface ConnectOptions {
  /** Whether the transport may ask the user for a password. */
  readonly hasTerminal?: boolean;
  /** Gives up on connecting. */
  readonly signal?: AbortSignal;
  /** Called with each line that the transport prints, such as a request to touch a key. */
  onSaid?(line: string): void;
}

type Answer = Extract<FarMessage, { kind: 'answer' }>;

export class Connection {
  readonly link: Link;
  /** Resolves once the transport is gone, with a sentence on why. */
  readonly lost: Promise<string>;
  /** Resolves if the far side tells how the command that it ran has ended. */
  readonly exited: Promise<Exit>;
  hello!: Hello;
  private readonly said: string[] = [];
  private readonly questions = new Map<number, (answer: Answer) => void>();
  private lastQuestion = 0;
  private onHello?: (hello: Hello) => void;
  private onExit?: (exit: Exit) => void;

  static async open(remote: Remote, options: ConnectOptions = {}): Promise<Connection> {
    const transport = startTransport(remote, options.hasTerminal ?? false);
    await once(transport.child, 'spawn').catch((error: NodeJS.ErrnoException) => {
      const { program } = transport;
      const isAbsent = error.code === 'ENOENT';
      throw new UserError(
        isAbsent ? notInstalled(program) : `cannot run ${program}: ${systemReason(error)}`,
      );
    });
    const connection = new Connection(remote, transport);
    await connection.greet(options);
    return connection;
  }

  private constructor(
    readonly remote: Remote,
    private readonly transport: Transport,
  ) {
    const { stdout, stdin } = transport.child;
    this.exited = new Promise((resolve) => (this.onExit = resolve));
    this.link = new Link(stdout, stdin, {
      onMessage: (message) => this.receive(message),
      onSilence: () => this.link.close('it stopped answering'),
    });
    const gone = new Promise((resolve) => transport.child.once('close', resolve));
    this.lost = this.link.closed.then(async (cause) => {
      await this.dismiss(gone);
      const why = cause ?? this.said.at(-1)?.replace(/^weft: |\.$/g, '');
      return `the connection to Weft ${placeOf(remote)} was lost${why ? ` (${why})` : ''}`;
    });
  }

  send(message: NearMessage): void {
    this.link.send(message);
  }

  /** The answer comes from another machine, so its shape is for the caller to check. */
  async ask<Name extends keyof FarCalls>(
    name: Name,
    ...args: Parameters<FarCalls[Name]>
  ): Promise<unknown> {
    const id = ++this.lastQuestion;
    const answered = new Promise<Answer>((resolve) => this.questions.set(id, resolve));
    this.send({ kind: 'ask', id, name, args });
    const answer = await Promise.race([answered, this.lost]);
    this.questions.delete(id);
    if (typeof answer === 'string') throw new UserError(answer);
    if (answer.error !== undefined) throw new UserError(answer.error);
    return answer.value;
  }

  async close(): Promise<void> {
    this.link.close();
    await this.lost;
  }

  private async greet({ signal, onSaid }: ConnectOptions): Promise<void> {
    const { program, child } = this.transport;
    let isOver = false;
    void this.link.closed.then(() => (isOver = true));
    createInterface(child.stderr).on('line', (line) => {
      if (!line.trim()) return;
      if (this.said.push(line.trim()) > KEPT_LINES) this.said.shift();
      setTimeout(() => isOver || onSaid?.(line), HOLD_MS).unref();
    });
    const giveUp = (): void => this.link.close();
    if (signal?.aborted) giveUp();
    signal?.addEventListener('abort', giveUp);
    const greeted = new Promise<Hello>((resolve) => (this.onHello = resolve));
    const hello = await Promise.race([greeted, this.lost]);
    signal?.removeEventListener('abort', giveUp);
    signal?.throwIfAborted();
    const { remote, said } = this;
    if (typeof hello === 'string')
      throw new UserError(whyNoHello(remote, { program, status: child.exitCode, said }));
    const problem = mismatch(remote, hello);
    if (problem) throw await this.close().then(() => new UserError(problem));
    this.hello = hello;
  }

  private receive(json: unknown): void {
    // A later release may say more than this one knows of.
    const message = FROM_FAR.safeParse(json).data;
    if (message?.kind === 'answer') this.questions.get(message.id)?.(message);
    else if (message?.kind === 'exit') this.onExit?.(message);
    else if (message?.kind === 'hello') {
      // What a login script printed explains nothing that happens later.
      this.said.length = 0;
      this.onHello?.(message);
    }
  }

  /** The end of its input makes the far side leave, and the transport with it. */
  private async dismiss(gone: Promise<unknown>): Promise<void> {
    const { child } = this.transport;
    child.stdin.end();
    await Promise.race([gone, sleep(LEAVING_MS, undefined, { ref: false })]);
    child.kill('SIGKILL');
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
  }
}
