import { htmlPage } from '../../../core/export/html-page';
import type { ModelFormatName } from '../../../core/export/model-formats';
import type { TraceInput } from '../../host';
import { sourceOf } from '../../shared/read-inputs';
import { absoluteUrl, inputOf } from './connect-host';
import { type JobOptions, runJob } from './long-job';
import { saveBlob } from './save-blob';
import type { ShownTrace } from './shell-state';

export type ExportFormat = ModelFormatName | 'png' | 'html' | 'anonymous' | 'anonymous-html';

/** The format's own ending is spelled out, so that an export is never offered in its input's place. */
const ENDINGS: Record<ExportFormat, string> = {
  png: '.png',
  html: '.html',
  anonymous: '.anonymous.weft',
  'anonymous-html': '.anonymous.html',
  chrome: '.chrome.json',
  perfetto: '.perfetto.pftrace',
  csv: '.csv',
  otlp: '.otlp.json',
};

export async function exportTrace(trace: ShownTrace, format: ExportFormat): Promise<void> {
  // Another tool's trace is anonymized into JSON.
  const isJson = format === 'anonymous' && trace.store.info.value.format !== 'weft';
  const ending = isJson ? '.anonymous.json' : ENDINGS[format];
  const name = trace.files[0].name.replace(/(\.[^.]+)?(\.gz)?$/, '') + ending;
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
  const inputs = trace.files.map(inputOf);
  if (format === 'html') return pageOf(inputs, options);
  await store.analyse();
  options.signal.throwIfAborted();
  options.signal.addEventListener('abort', () => void store.ask('cancelExport'));
  if (format === 'anonymous' || format === 'anonymous-html') {
    const copy = await store.ask('anonymousCopy', inputs[0]);
    return format === 'anonymous' ? copy?.data : copy && pageOf([copy], options);
  }
  return store.ask('exportAs', format);
}

async function pageOf(
  inputs: readonly TraceInput[],
  { signal, onProgress }: JobOptions,
): Promise<Blob> {
  const viewer = sourceOf({ name: 'the viewer', data: absoluteUrl('export.html') });
  const parts: Blob[] = [];
  const sources = inputs.map(sourceOf);
  const totalBytes = sources.reduce((sum, { size = 0 }) => sum + size, 0);
  const report = (bytesRead: number) => onProgress({ bytesRead, totalBytes });
  for await (const bytes of htmlPage(viewer, sources, report)) {
    signal.throwIfAborted();
    // The browser may keep a blob on disk, where an array would stay in memory.
    parts.push(new Blob([bytes as BlobPart]));
  }
  return new Blob(parts, { type: 'text/html' });
}
