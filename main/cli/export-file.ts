import { statSync, type BigIntStats } from 'node:fs';
import { htmlPage } from '../../core/export/html-page';
import { MODEL_FORMATS, type ModelFormatName } from '../../core/export/model-formats';
import { State } from '../../core/model/schema';
import { UserError } from '../../core/user-error';
import { installedPath } from '../install-paths';
import { isRecordingFile } from '../is-recording-file';
import { fileSource } from '../trace-file';
import { writeWhole } from '../write-whole';
import { analyseFile, type TickOptions } from './analyse-file';
import { say } from './say';

export interface ExportOptions extends TickOptions {
  readonly format: ModelFormatName | 'html';
  readonly output: string;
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

function isRecording(path: string): boolean {
  try {
    return isRecordingFile(path);
  } catch {
    return false;
  }
}

function refuseToReplace(file: string, output: string): void {
  const [input, existing] = [regularFile(file), regularFile(output)];
  if (!existing) return;
  if (input?.dev === existing.dev && input.ino === existing.ino) {
    throw new UserError(`${output} is the trace that is being exported; name another file with -o`);
  }
  if (isRecording(output)) {
    throw new UserError(`${output} is a recording, which would be lost; name another file with -o`);
  }
}

export async function exportFile(file: string, options: ExportOptions): Promise<void> {
  const { format, output } = options;
  refuseToReplace(file, output);
  if (format === 'html' && (options.ticks ?? options.period) !== undefined) {
    throw new UserError('a web page keeps no --ticks or --period; pick the ticks in the page');
  }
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
  say(`wrote ${output}`);
}
