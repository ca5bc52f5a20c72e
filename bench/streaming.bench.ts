// Whether a gigabyte reaches the worker as a stream. The file is nearly all white space, so the
// memory that is measured is the transport's and not a model's. Linux only.
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inMain } from '../test/app/native';
import { lacks } from '../test/support/needs';
import { browse, findElectron, openInElectron, serve, type Viewer } from '../test/support/viewer';
import { show } from './measure';

const MEGABYTES = 1000;

function writeTrace(path: string): void {
  const event = (tid: number) =>
    JSON.stringify({ ph: 'X', name: 'work', ts: 0, dur: 9, pid: 1, tid });
  const blank = Buffer.alloc(1e6, ' ');
  for (let tid = 0; tid < MEGABYTES; tid++) {
    appendFileSync(path, (tid === 0 ? '[' : ',') + event(tid % 4));
    appendFileSync(path, blank);
  }
  appendFileSync(path, ']');
}

function showPeak(who: string, pid: number | undefined): void {
  const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  show(`peak memory of ${who}, over the file's size`, kilobytes / 1000 / MEGABYTES, {
    unit: '×',
    atMost: 0.5,
  });
}

function opened({ page }: Viewer): Promise<void> {
  return page.getByRole('banner').getByText('1,000 events').waitFor({ timeout: 300_000 });
}

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
try {
  const file = join(folder, 'large.json');
  writeTrace(file);

  const server = await serve([file]);
  const tab = await browse(server.url);
  await opened(tab);
  showPeak('the server', server.pid);
  await tab.close();
  await server.stop();

  if (!lacks('Electron', findElectron())) {
    const window = await openInElectron([file]);
    await opened(window);
    const metrics = await inMain(window, ({ app }) => app.getAppMetrics());
    showPeak("Electron's main process", window.app.process().pid);
    showPeak('the page and its worker', metrics.find(({ type }) => type === 'Tab')?.pid);
    await window.close();
  }
} finally {
  rmSync(folder, { recursive: true });
}
