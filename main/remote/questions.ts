/** Asks far sides for their processes and source lines. */
import * as z from 'zod/mini';
import { UserError } from '../../core/user-error';
import type { SourceLines } from '../../renderer/host';
import type { ListedProcess } from '../attach/process-list';
import { Connection, type ConnectOptions } from './connection';
import type { FarCalls } from './far/calls';
import { placeOf, type Remote } from './remote';

const IDLE_MS = 60_000;

const PROCESSES = z.array(
  z.looseObject({
    pid: z.int(),
    parentPid: z.optional(z.int()),
    user: z.string(),
    command: z.string(),
    runtime: z.enum(['node', 'python']),
    version: z.optional(z.string()),
    cpuPercent: z.optional(z.number()),
    container: z.boolean(),
    refusal: z.optional(z.object({ cause: z.string(), cure: z.string() })),
  }),
);

const TOKEN_KIND = z.enum(['comment', 'string', 'keyword', 'number', 'function']);
const SOURCE_LINES = z.object({
  firstLine: z.int(),
  lines: z.array(z.string()),
  tokens: z.array(z.array(z.object({ from: z.int(), to: z.int(), kind: TOKEN_KIND }))),
  modifiedAt: z.number(),
});

interface Kept {
  readonly connection: Promise<Connection>;
  readonly idle: NodeJS.Timeout;
}

/** A connection stays open for a minute after its last question, since a dialog asks again and again. */
export class Questions {
  private readonly kept = new Map<string, Kept>();
  private readonly closing = new AbortController();

  constructor(private readonly options: Omit<ConnectOptions, 'signal'> = {}) {}

  async processes(remote: Remote): Promise<ListedProcess[]> {
    return (await this.ask(remote, PROCESSES, 'processes')) as ListedProcess[];
  }

  async source(remote: Remote, file: string, line: number): Promise<SourceLines> {
    const lines = await this.ask(remote, SOURCE_LINES, 'readSource', file, line);
    return { ...lines, place: placeOf(remote) };
  }

  async close(): Promise<void> {
    this.closing.abort(new UserError('stopped before the far side answered'));
    await Promise.all([...this.kept.keys()].map((key) => this.drop(key)));
  }

  private async ask<Answer, Name extends keyof FarCalls>(
    remote: Remote,
    shape: z.ZodMiniType<Answer>,
    name: Name,
    ...args: Parameters<FarCalls[Name]>
  ): Promise<Answer> {
    const connection = await this.connect(remote);
    const answer = await connection.ask(name, ...args).catch((error: Error) => {
      throw new UserError(error.message.replace(/\bon this machine/, placeOf(remote)));
    });
    const { data } = shape.safeParse(answer);
    if (data) return data;
    throw new UserError(`Weft ${placeOf(remote)} gave an answer that this one does not understand`);
  }

  private connect(remote: Remote): Promise<Connection> {
    const key = JSON.stringify(remote);
    const found = this.kept.get(key);
    found?.idle.refresh();
    if (found) return found.connection;
    const connection = Connection.open(remote, { ...this.options, signal: this.closing.signal });
    const kept = { connection, idle: setTimeout(() => void this.drop(key), IDLE_MS).unref() };
    this.kept.set(key, kept);
    const forget = (): void => void (this.kept.get(key) === kept && this.drop(key));
    connection.then(({ link }) => link.closed).then(forget, forget);
    return connection;
  }

  private async drop(key: string): Promise<void> {
    const kept = this.kept.get(key);
    this.kept.delete(key);
    clearTimeout(kept?.idle);
    await (await kept?.connection.catch(() => undefined))?.close();
  }
}
