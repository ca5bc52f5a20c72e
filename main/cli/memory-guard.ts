/**
 * A process that runs out of memory cannot say so: V8 aborts it with a native stack, or the kernel
 * kills it. So a command on a large trace runs in a child process, and this one explains its death.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { freemem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { UserError } from '../../core/user-error';
import { ENDING_SIGNALS } from '../host/ending';
import { STANDARD_STREAM } from '../standard-streams';
import { exitLike } from './signal-relay';

/** Set in the child: to `terminal` if that is where its standard error ends up. */
const GUARDED = 'WEFT_GUARDED';
/** A gzipped trace may unpack to 40 times its size, and its model take several times that. */
const MEMORY_PER_FILE_BYTE = 250;
const CRASH =
  /\n?<--- Last few GCs|FATAL ERROR: .*memory|\n?#\n# Fatal .*(memory|OOM)|terminate called .*bad_alloc/;
const CURE =
  'trace less at a time, or give Weft more with NODE_OPTIONS=--max-old-space-size=MEGABYTES or a larger machine';

export function showsProgress(): boolean {
  return process.stderr.isTTY || process.env[GUARDED] === 'terminal';
}

/** Gives a failure to allocate its own clear line, and leaves any other error as it is. */
export function explainMemory(error: unknown): unknown {
  const isShort = error instanceof RangeError && /allocat/i.test(error.message);
  return isShort ? new UserError(`ran out of memory; ${CURE}`, { cause: error }) : error;
}

function mayNotFit(file: string): boolean {
  const limits = [getHeapStatistics().heap_size_limit, freemem(), process.constrainedMemory()];
  const room = Math.min(...limits.filter((limit) => limit > 0));
  try {
    const stats = file === STANDARD_STREAM ? undefined : statSync(file);
    return !stats || stats.isFIFO() || stats.size * MEMORY_PER_FILE_BYTE > room;
  } catch {
    // Opening it will say why.
    return false;
  }
}

/** Returns at once if the files are small. Otherwise it runs the command in a child, and exits. */
export async function guardMemory(files: readonly string[]): Promise<void> {
  // A child would not inherit the descriptors that such paths stand for.
  const isOwnDescriptor = (arg: string): boolean => /\/(dev|proc\/self)\/fd\//.test(arg);
  if (process.env[GUARDED] || !files.some(mayNotFit) || process.argv.some(isOwnDescriptor)) return;
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'pipe'],
    env: { ...process.env, [GUARDED]: process.stderr.isTTY ? 'terminal' : 'pipe' },
  });
  for (const signal of ENDING_SIGNALS) process.on(signal, () => child.kill(signal));
  let hasCrashed = false;
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    const crashAt = hasCrashed ? 0 : text.search(CRASH);
    hasCrashed = crashAt >= 0;
    process.stderr.write(hasCrashed ? text.slice(0, crashAt) : text);
  });
  const [status, signal] = await once(child, 'close');
  if (hasCrashed) throw new UserError(`ran out of memory on ${files.join(' and ')}; ${CURE}`);
  if (signal === 'SIGKILL') {
    throw new UserError(`was killed, most likely for running out of memory; ${CURE}`);
  }
  exitLike({ status, signal });
  process.exit();
}
