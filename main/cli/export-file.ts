import { statSync, type BigIntStats } from 'node:fs';
import { listOf } from '../../core/analysis/wording';
import { anonymousModel, anonymousSource } from '../../core/export/anonymize';
import { htmlPage } from '../../core/export/html-page';
import { MODEL_FORMATS, type ModelFormatName } from '../../core/export/model-formats';
import type { Model } from '../../core/model/model';
import { RequestOrigin, State } from '../../core/model/schema';
import { NONE } from '../../core/model/table';
import { UserError } from '../../core/user-error';
import { installedPath } from '../install-paths';
import { isExportFile, isRecordingFile } from '../own-files';
import { refuseBinaryOnTerminal, STANDARD_STREAM } from '../standard-streams';
import { fileSource } from '../trace-file';
import { type Chunks, writeWhole } from '../write-whole';
import { analyseModel, checkTickOptions, type TickOptions } from './analyse-file';
import { loadWithProgress } from './load-with-progress';
import { say } from './say';
import { withSpooledInput } from './spooled-input';

export interface ExportOptions extends TickOptions {
  readonly format: ModelFormatName | 'html' | 'weft';
  readonly output: string;
  readonly anonymize?: boolean;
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

/** The user who runs Weft may be named in paths that are not their home. */
function localUsers(): string[] {
  const { USER, LOGNAME, USERNAME, SUDO_USER } = process.env;
  return [USER, LOGNAME, USERNAME, SUDO_USER].filter(
    (name): name is string => !!name && name !== 'root',
  );
}

function contentOf(
  file: string,
  model: Model,
  options: ExportOptions,
): { chunks: Chunks; remark?: string } {
  const { format, anonymize } = options;
  if (format === 'html' || format === 'weft') {
    if (!regularFile(file))
      throw new UserError(`${file} can be read only once; save it as a file first`);
    if (format === 'weft' && model.info.format !== 'weft') {
      throw new UserError(`${file} is not a recording of Weft; export it as chrome or html`);
    }
    const source = anonymize
      ? anonymousSource(fileSource(file), model, localUsers())
      : fileSource(file);
    if (format === 'weft') return { chunks: source.chunks() };
    return {
      chunks: htmlPage(fileSource(installedPath('dist', 'viewer', 'export.html')), [source]),
    };
  }
  const shown = anonymize ? anonymousModel(model, localUsers()) : model;
  if (format === 'otlp' && model.requests.length === 0) {
    throw new UserError(
      `${file} has no requests, jobs or spans, which are all that OTLP holds; export it as chrome`,
    );
  }
  const { series } = analyseModel(shown, file, options);
  const hasWaits = model.waits.length > 0 || model.spans.state.includes(State.Ready);
  const isEmpty = format === 'csv' && series.length === 0 && !hasWaits;
  return {
    chunks: MODEL_FORMATS[format].write(shown, series),
    remark: isEmpty
      ? 'the trace has no ticks or waits, so the table is empty; --ticks NAME makes ticks of a slice'
      : undefined,
  };
}

/** What someone who is about to share the export may not expect it to hold. */
function privacyRemark(
  { requests, waits }: Model,
  { anonymize }: ExportOptions,
): string | undefined {
  const hasRoutes = requests.origin.includes(RequestOrigin.Request);
  const routes = hasRoutes && 'the paths of requests (without queries and ids)';
  if (anonymize) return routes ? `the export still has ${routes}` : undefined;
  if (!routes && !waits.peer.some((peer) => peer !== NONE)) return undefined;
  const held = listOf([routes || [], 'the paths of source files', "peers' addresses"].flat());
  return `the export has ${held}; --anonymize takes out the names of users and the addresses`;
}

async function write(file: string, options: ExportOptions): Promise<void> {
  const model = await loadWithProgress(file);
  const { chunks, remark } = contentOf(file, model, options);
  await writeWhole(options.output, chunks);
  for (const line of [...model.info.warnings, remark, privacyRemark(model, options)])
    if (line) say(line);
  if (options.output !== STANDARD_STREAM) say(`wrote ${options.output}`);
}

export async function exportFile(file: string, options: ExportOptions): Promise<void> {
  const { format, output } = options;
  refuseToReplace(file, options);
  checkTickOptions(options);
  if (format === 'perfetto' || format === 'weft') refuseBinaryOnTerminal(output);
  if (format !== 'html' && format !== 'weft') return write(file, options);
  if (options.ticks !== undefined) {
    throw new UserError(
      `${format === 'html' ? 'a web page' : 'a recording'} keeps no --ticks or --period; pick the ticks in the viewer`,
    );
  }
  await withSpooledInput([file], ([path]) => write(path, options));
}
