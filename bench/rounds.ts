/**
 * Programs that work in rounds: each reads a size, does that much and answers with a line of JSON.
 * Rounds are short and many, because a machine's speed wanders from one second to the next.
 */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { alternatingRatios, type Ratio, summarise } from './measure';

export interface Program<Answer> {
  round(size: number): Promise<Answer & { ms: number }>;
  /** Resolves to what the command wrote to standard error. */
  close(): Promise<string>;
}

export function startRounds<Answer>(command: readonly string[], cwd?: string): Program<Answer> {
  const child = spawn(command[0], command.slice(1), { cwd });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  let errors = '';
  child.stderr.on('data', (text) => (errors += String(text)));
  return {
    async round(size) {
      child.stdin.write(`${size}\n`);
      const line = await lines.next();
      if (line.done) throw new Error(`${command.join(' ')} failed: ${errors}`);
      return JSON.parse(line.value);
    },
    async close() {
      child.stdin.end();
      await once(child, 'close');
      return errors;
    },
  };
}

export interface Contest {
  readonly warmUp: number;
  readonly size: number;
  /** Both start afresh so many times, so that no lucky compilation or layout decides. */
  readonly starts: number;
  readonly pairsPerStart: number;
  readonly cwd?: string;
}

export interface Cost extends Ratio {
  readonly runsThatDropped: number;
}

/**
 * A virtual machine's cores may differ twofold in speed, and a thread tends to stay where it is. This
 * moves only the main thread, and only where there is `taskset`.
 */
function keepOnFirstCore(pid: number): void {
  spawnSync('taskset', ['-p', '1', String(pid)]);
}

/** The time of `subject` over that of `baseline`, as the two take turns. */
export async function costInRounds(
  baseline: readonly string[],
  subject: readonly string[],
  { warmUp, size, starts, pairsPerStart, cwd }: Contest,
): Promise<Cost> {
  const ratios: number[] = [];
  let runsThatDropped = 0;
  for (let start = 0; start < starts; start++) {
    const sides = [baseline, subject].map((command) => startRounds<{ pid?: number }>(command, cwd));
    for (const { pid } of await Promise.all(sides.map((side) => side.round(warmUp)))) {
      if (pid) keepOnFirstCore(pid);
    }
    const [plain, other] = sides.map((side) => async () => (await side.round(size)).ms);
    ratios.push(...(await alternatingRatios(pairsPerStart, plain, other)));
    const errors = await Promise.all(sides.map((side) => side.close()));
    if (errors[1].includes('weft: dropped')) runsThatDropped++;
  }
  return { ...summarise(ratios), runsThatDropped };
}
