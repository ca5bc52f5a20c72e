import { openTrace } from '../../core/import/open-trace';
import type { Model } from '../../core/model/model';
import { formatBytes } from '../../core/text/units';
import { fileSource } from '../trace-file';
import { showsProgress } from './memory-guard';

const QUIET_MS = 1000;
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** Opens a trace. If that takes a while, a terminal shows how far it has got. */
export async function loadWithProgress(path: string): Promise<Model> {
  const source = fileSource(path);
  let nextAt = performance.now() + QUIET_MS;
  let isShown = false;
  const onProgress = (bytesRead: number): void => {
    if (performance.now() < nextAt || !showsProgress() || process.env.TERM === 'dumb') return;
    nextAt = performance.now() + REDRAW_MS;
    isShown = true;
    const total = source.size ? ` of ${formatBytes(source.size)}` : '';
    process.stderr.write(`${CLEAR_LINE}weft: read ${formatBytes(bytesRead)}${total}`);
  };
  try {
    return await openTrace(source, { onProgress });
  } finally {
    if (isShown) process.stderr.write(CLEAR_LINE);
  }
}
