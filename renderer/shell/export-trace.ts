import { htmlPage } from '../../core/export/html-page';
import { sourceOf } from '../store/read-inputs';
import { absoluteUrl, inputOf } from './connect-host';
import { type JobOptions, runJob } from './long-job';

import { saveBlob } from './save-blob';
import type { OpenTrace } from './shell-state';

/** No ending is that of a trace's own name, so that an export is not offered in its place. */
const ENDINGS = {
  png: '.png',
  html: '.html',
} as const;

type Format = keyof typeof ENDINGS;

export async function exportTrace(trace: OpenTrace, format: Format): Promise<void> {
  const name = trace.files[0].name.replace(/(\.[^.]+)?(\.gz)?$/, '') + ENDINGS[format];
  const blob = await runJob(`Exporting ${name}`, async (options) => {
    const made = await blobOf(trace, format, options);
    options.signal.throwIfAborted();
    return made;
  });
  if (blob) saveBlob(name, blob);
}

async function blobOf(
  trace: OpenTrace,
  format: Format,
  options: JobOptions,
): Promise<Blob | undefined> {
  return format === 'png' ? trace.store.view.timelineImage?.() : pageOf(trace, options);
}

async function pageOf({ files }: OpenTrace, { signal, onProgress }: JobOptions): Promise<Blob> {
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
