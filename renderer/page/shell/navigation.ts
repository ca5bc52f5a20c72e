/** The ways from one screen to another. None loses a recording without asking. */
import type { RecordingStatus } from '../../host';
import { openStore } from '../store/store';
import { host, inputOf, type TraceFile } from './connect-host';
import { LiveRecording } from './live-recording';
import { runJob } from './long-job';
import {
  closeDialog,
  dialog,
  nameOf,
  type ShownTrace,
  recording,
  type SaveAnswer,
  show,
} from './shell-state';

/** Whether the screen may be replaced. If it holds an unsaved recording, the user decides. */
export async function mayLeave(): Promise<boolean> {
  const current = recording.value;
  if (!current?.unsaved.value) return true;
  const answer = await new Promise<SaveAnswer>((resolve) => {
    dialog.value = { kind: 'unsaved', live: current, answer: resolve };
  });
  closeDialog();
  if (answer === 'save') await current.save();
  return answer === 'discard' || (answer === 'save' && !current.unsaved.value);
}

async function load(files: readonly TraceFile[]): Promise<ShownTrace | undefined> {
  const store = await runJob(`Opening ${nameOf(files)}`, (options) =>
    openStore(files.map(inputOf), options),
  );
  if (!store) return undefined;
  for (const file of files) {
    // The trace is open, and stays of use even if the host has gone meanwhile.
    if (!(file instanceof File)) await host.rememberFile(file.url).catch(() => undefined);
  }
  return { files, store };
}

/** Shows files together on one timeline. If they do not open, the screen stays as it was. */
export async function openFiles(files: readonly TraceFile[]): Promise<void> {
  if (files.length === 0 || !(await mayLeave())) return;
  const trace = await load(files);
  if (trace) show({ kind: 'trace', trace });
}

export async function openRecent(path: string): Promise<void> {
  await openFiles([await host.openRecent(path)]);
}

export async function openDropped(files: File[]): Promise<void> {
  // A file dragged out of a mail or an archive has no path, but its bytes can still be read.
  const located = await host.desktop?.locate(files);
  await openFiles(located?.length === files.length ? located : files);
}

export async function openSideBySide(first: TraceFile, second: TraceFile): Promise<void> {
  if (!(await mayLeave())) return;
  const before = await load([first]);
  if (!before) return;
  let after: ShownTrace | undefined;
  try {
    after = await load([second]);
  } finally {
    if (after) show({ kind: 'compare', before, after });
    else before.store.close();
  }
}

export function showRecording(status: RecordingStatus): void {
  closeDialog();
  show({ kind: 'recording', recording: new LiveRecording(status) });
}

export async function goHome(): Promise<void> {
  if (await mayLeave()) show({ kind: 'start' });
}

export function chooseFiles(several: boolean): Promise<TraceFile[]> {
  if (host.desktop) return host.desktop.chooseFiles(several);
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: several });
  return new Promise((resolve) => {
    input.onchange = input.oncancel = () => resolve([...(input.files ?? [])]);
    input.click();
  });
}
