/** What `record` and `attach` share: their flags, and what they say at the end. */
import { existsSync, statSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { formatCount, formatDuration } from '../../core/text/units';
import { UserError } from '../../core/user-error';
import {
  DEFAULT_BUFFER_MB,
  type RecordingOptions,
  type RecordingResult,
} from '../capture/recording';
import { keepHeapSteady } from '../capture/steady-heap';
import type { SaveOptions } from '../capture/triggers/window-saver';
import { refuseBinaryOnTerminal, STANDARD_STREAM } from '../standard-streams';
import { quoteWords } from './quote-words';
import { say } from './say';

const MAX_BUFFER_MB = 1024;
const DEFAULT_KEPT_FILES = 10;

export interface RecordingFlags {
  readonly output?: string;
  readonly duration?: number;
  readonly last?: number;
  readonly untilStall?: number;
  readonly saveOnStall?: number;
  readonly saveOnRequest?: number;
  readonly route?: string;
  readonly keep?: number;
  readonly level: 'full' | 'light';
  readonly buffer: number;
  readonly open?: boolean;
}

export function positive(text: string): number {
  const value = Number(text);
  if (value > 0 && value < Infinity) return value;
  throw new InvalidArgumentError('Give a number above zero, without a unit.');
}

function bufferSize(text: string): number {
  if (positive(text) <= MAX_BUFFER_MB) return Number(text);
  throw new InvalidArgumentError(`Give at most ${MAX_BUFFER_MB}.`);
}

function fileCount(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above zero.');
}

export function addRecordingFlags(command: Command): Command {
  return command
    .option(
      '-o, --output <file>',
      'where to save the trace; .gz compresses (default: weft-DATE-TIME.weft)',
    )
    .option('--duration <seconds>', 'stop recording after this long; the program goes on', positive)
    .option('--last <seconds>', 'keep only the latest window, like a flight recorder', positive)
    .option('--until-stall <ms>', 'stop soon after the first stall longer than this', positive)
    .option(
      '--save-on-stall <ms>',
      'with --last: save the window after each longer stall, and go on',
      positive,
    )
    .option('--save-on-request <ms>', 'with --last: the same after each slower request', positive)
    .option('--route <name>', 'hold only this route to --save-on-request')
    .option(
      '--keep <count>',
      `with --last: how many saved windows stay (default: ${DEFAULT_KEPT_FILES})`,
      fileCount,
    )
    .addOption(
      new Option(
        '--level <level>',
        'light is for production: it follows a busy program only in turns',
      )
        .choices(['full', 'light'])
        .default('full'),
    )
    .option(
      '--buffer <mb>',
      'the event buffer of each Python process and Node thread',
      bufferSize,
      DEFAULT_BUFFER_MB,
    )
    .option('--open', 'open the trace when it is saved')
    .hook('preAction', keepHeapSteady);
}

function unusedName(): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const stem = `weft-${local.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}`;
  return existsSync(`${stem}.weft`) ? `${stem}-${process.pid}.weft` : `${stem}.weft`;
}

function saveOptions(flags: RecordingFlags, output: string): SaveOptions | undefined {
  const { saveOnStall: stallMs, saveOnRequest: requestMs, route, keep, last } = flags;
  const given = stallMs ? '--save-on-stall' : requestMs ? '--save-on-request' : keep && '--keep';
  if (route !== undefined && !requestMs) throw new UserError('--route needs --save-on-request');
  if (given && !last)
    throw new UserError(`${given} needs a window to save; add --last, as in --last 30`);
  if (!last) return undefined;
  if (!isStream(output))
    return { stallMs, requestMs, route, keep: keep ?? DEFAULT_KEPT_FILES, say };
  if (given) throw new UserError(`${given} saves numbered files beside the trace; give -o a file`);
  return undefined;
}

/** Whether it is standard output, a pipe or a device. */
function isStream(output: string): boolean {
  if (output === STANDARD_STREAM) return true;
  return existsSync(output) && !statSync(output).isFile() && !statSync(output).isDirectory();
}

export function recordingOptions(flags: RecordingFlags): Omit<RecordingOptions, 'title'> {
  if (flags.output === STANDARD_STREAM && flags.open) {
    throw new UserError('--open needs a file to open; give -o its name');
  }
  refuseBinaryOnTerminal(flags.output ?? '');
  const output = flags.output ?? unusedName();
  return {
    output,
    saves: saveOptions(flags, output),
    durationSeconds: flags.duration,
    lastSeconds: flags.last,
    stallMs: flags.untilStall,
    level: flags.level,
    bufferMb: flags.buffer,
  };
}

/** Tells what was saved at `path`, and what to do next. */
export function announce(path: string, result: RecordingResult): void {
  const { failure, stall, earlier, droppedEvents, durationMs } = result;
  if (failure)
    return say(`${failure}; the recording stopped there, and what was written still opens`);
  if (stall) say(`stopped because ${stall}`);
  if (earlier) say(`kept the earlier trace as ${earlier}`);
  if (droppedEvents > 0) {
    say(
      `dropped ${formatCount(droppedEvents, 'event')}; a larger --buffer or --level light drops fewer`,
    );
  }
  if (path === STANDARD_STREAM)
    return say(`wrote ${formatDuration(durationMs)} to standard output`);
  say(
    `saved ${formatDuration(durationMs)} to ${path}; see it with: weft open ${quoteWords([path])}`,
  );
}
