import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { formatBytes } from '../../core/text/units';
import type { Watcher } from '../desktop/fetch/download';
import { say } from './say';

const WIDTH = 24;
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

function barOf(bytes: number, total: number | undefined): string {
  if (!total) return formatBytes(bytes);
  const share = Math.min(1, bytes / total);
  const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-');
  return `[${bar}] ${Math.floor(share * 100)}% of ${formatBytes(total)}`;
}

/** Announces any download that `work` starts. A terminal also shows how far it has got. */
export async function withDownloadBar<Result>(
  work: (watcher: Watcher) => Promise<Result>,
): Promise<Result> {
  const mayDraw = isatty(2) && process.env.TERM !== 'dumb';
  let drawnAt: number | undefined;
  try {
    return await work({
      onStart: (what) => say(`downloading ${what}, this once; --browser does without it`),
      onProgress(bytes, total) {
        const isDue = bytes === total || performance.now() - (drawnAt ?? -Infinity) > REDRAW_MS;
        if (!mayDraw || !isDue) return;
        drawnAt = performance.now();
        writeSync(2, `${CLEAR_LINE}weft: ${barOf(bytes, total)}`);
      },
    });
  } finally {
    if (drawnAt !== undefined) writeSync(2, CLEAR_LINE);
  }
}
