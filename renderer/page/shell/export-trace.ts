import { htmlPage } from '../../../core/export/html-page';
import type { ModelFormatName } from '../../../core/export/model-formats';
import { sourceOf } from '../../shared/read-inputs';
import { absoluteUrl, inputOf } from './connect-host';
import { type JobOptions, runJob } from './long-job';
import { saveBlob } from './save-blob';
import type { ShownTrace } from './shell-state';

export type ExportFormat = ModelFormatName | 'png' | 'html';

/** The format's own ending is spelled out, so that an export is never offered in its input's place. */
const ENDINGS: Record<ExportFormat, string> = {
  png: '.png',
  html: '.html',
  chrome: '.chrome.json',
  perfetto: '.perfetto.pftrace',
  csv: '.csv',
  otlp: '.otlp.json',
};

export async function exportTrace(trace: ShownTrace, format: ExportFormat): Promise<void> {
  const name = trace.files[0].name.replace(/(\.[^.]+)?(\.gz)?$/, '') + ENDINGS[format];
  const blob = await runJob(`Exporting ${name}`, async (options) => {
    const made = await blobOf(trace, format, options);
    options.signal.throwIfAborted();
    return made;
  });
  if (blob) saveBlob(name, blob);
}

async function blobOf(
  trace: ShownTrace,
  format: ExportFormat,
  options: JobOptions,
): Promise<Blob | undefined> {
  const { store } = trace;
  if (format === 'png') return store.view.timelineImage?.();
  if (format === 'html') return pageOf(trace, options);
  await store.analyse();
  options.signal.throwIfAborted();
  options.signal.addEventListener('abort', () => void store.ask('cancelExport'));
  return store.ask('exportAs', format);
}

async function pageOf({ files }: ShownTrace, { signal, onProgress }: JobOptions): Promise<Blob> {
  const viewer = sourceOf({ name: 'the viewer', data: absoluteUrl('export.html') });
  const parts: Blob[] = [];
  const totalBytes = files.reduce((sum, { size }) => sum + size, 0);
  const sources = files.map(inputOf).map(sourceOf);
  const report = (bytesRead: number) => onProgress({ bytesRead, totalBytes });
  for await (const bytes of htmlPage(viewer, sources, report)) {
    signal.throwIfAborted();
    // The browser may keep a blob on disk, where an array would stay in memory.
    parts.push(new Blob([bytes as BlobPart]));
  }
  return new Blob(parts, { type: 'text/html' });
}
