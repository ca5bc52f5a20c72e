import { statSync, type BigIntStats } from 'node:fs';
import { htmlPage } from '../../core/export/html-page';
import { MODEL_FORMATS, type ModelFormatName } from '../../core/export/model-formats';
import { State } from '../../core/model/schema';
import { UserError } from '../../core/user-error';
import { installedPath } from '../install-paths';
import { isExportFile, isRecordingFile } from '../own-files';
import { refuseBinaryOnTerminal, STANDARD_STREAM } from '../standard-streams';
import { fileSource } from '../trace-file';
import { writeWhole } from '../write-whole';
import { analyseFile, type TickOptions } from './analyse-file';
import { say } from './say';
import { withSpooledInput } from './spooled-input';

export interface ExportOptions extends TickOptions {
  readonly format: ModelFormatName | 'html';
  readonly output: string;
  readonly force?: boolean;
}

/** Undefined for a path that is not a readable file: reading or writing it will say why. */
function regularFile(path: string): BigIntStats | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}

function refuseToReplace(file: string, { output, force }: ExportOptions): void {
  const existing = output === STANDARD_STREAM ? undefined : regularFile(output);
  if (!existing) return;
  const input = regularFile(file === STANDARD_STREAM ? '/dev/stdin' : file);
  if (input?.dev === existing.dev && input.ino === existing.ino) {
    throw new UserError(`${output} is the trace that is being exported; name another file with -o`);
  }
  const holds = (isOfKind: (path: string) => boolean): boolean => {
    try {
      return isOfKind(output);
    } catch {
      return false;
    }
  };
  if (force || existing.size === 0n || holds(isExportFile)) return;
  const what = holds(isRecordingFile) ? 'is a recording' : 'is not an export of Weft';
  throw new UserError(
    `${output} ${what}, and would be lost; replace it with --force, or name another file with -o`,
  );
}

export async function exportFile(file: string, options: ExportOptions): Promise<void> {
  const { format, output } = options;
  refuseToReplace(file, options);
  if (format === 'perfetto') refuseBinaryOnTerminal(output);
  if (format !== 'html') return write(file, options);
  if ((options.ticks ?? options.period) !== undefined) {
    throw new UserError('a web page keeps no --ticks or --period; pick the ticks in the page');
  }
  await withSpooledInput([file], ([path]) => write(path, options));
}

async function write(file: string, options: ExportOptions): Promise<void> {
  const { format, output } = options;
  const { model, analysis } = await analyseFile(file, options);
  if (format === 'html') {
    if (!regularFile(file))
      throw new UserError(`${file} can be read only once; save it as a file first`);
    const viewer = fileSource(installedPath('dist', 'viewer', 'export.html'));
    await writeWhole(output, htmlPage(viewer, [fileSource(file)]));
  } else {
    await writeWhole(output, MODEL_FORMATS[format].write(model, analysis.series));
  }

  for (const warning of model.info.warnings) say(warning);
  const hasWaits = model.waits.length > 0 || model.spans.state.includes(State.Ready);
  if (format === 'csv' && analysis.series.length === 0 && !hasWaits) {
    say(
      'the trace has no ticks or waits, so the table is empty; --ticks NAME makes ticks of a slice',
    );
  }
  if (output !== STANDARD_STREAM) say(`wrote ${output}`);
}
