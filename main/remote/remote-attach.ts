/** Attaches on the far side for a window, which shows the recording as it grows. */
import { UserError } from '../../core/user-error';
import type { AttachOptions } from '../attach/attach';
import type { ShownRecording } from '../host/window-recording';
import type { Remote } from './remote';
import { RemoteRun } from './remote-run';

/** Resolves once events arrive. */
export async function attachRemotely(
  remote: Remote,
  pid: number,
  { output, live, children, signal, onWaiting }: AttachOptions,
): Promise<ShownRecording> {
  let lastLine = 'nothing was recorded';
  let onEvents!: () => void;
  const hasEvents = new Promise<void>((resolve) => (onEvents = resolve));
  const run = await RemoteRun.start(remote, {
    args: ['attach', `--output=${output}`, ...(children ? ['--children'] : []), String(pid)],
    output,
    live,
    signal,
    onEvents,
    onSaid: onWaiting,
    onLine: (line) => onWaiting?.((lastLine = line)),
  });
  const saved = run.finished.then(({ exit, failure }) => ({
    path: run.trace?.isSaved ? output : undefined,
    failure: failure ?? (exit?.status === 0 ? undefined : lastLine),
  }));
  const giveUp = (): void => run.connection.link.close();
  signal?.addEventListener('abort', giveUp);
  const ended = await Promise.race([hasEvents, saved]);
  signal?.removeEventListener('abort', giveUp);
  const window = run.trace?.window;
  if (!window || (ended && !ended.path)) {
    signal?.throwIfAborted();
    throw new UserError(ended?.failure ?? lastLine);
  }
  return { saved, window: () => window.snapshot(), stop: () => (run.signal('SIGINT'), saved) };
}
