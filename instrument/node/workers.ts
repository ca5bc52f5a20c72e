/** Brings the agent into the workers of a process that was not launched with it. */
import type { Session } from 'node:inspector';
import { atStop, chores, guarded, session } from './lifetime';
import { warn } from './ring/stream';

/**
 * A worker that is still starting has no `require` or no `parentPort`, and is asked again later.
 */
function expression(): string {
  const agent = JSON.stringify(__filename);
  const load = `require('node:module').createRequire(${agent})(${agent})`;
  const isReady = `typeof require === 'function' && require('node:worker_threads').parentPort`;
  return `${isReady} ? ${load}.attach(${JSON.stringify(session.folder)}) : 'early'`;
}

const MAX_TRIES = 50;

function follow(inspector: Session): void {
  /** How often each worker has been asked, for those that are to be asked again. */
  const tries = new Map<string, number>();
  const due = new Set<string>();
  const ask = (sessionId: string): void => {
    tries.set(sessionId, (tries.get(sessionId) ?? 0) + 1);
    const params = { expression: expression(), includeCommandLineAPI: true, silent: true };
    const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params });
    inspector.post('NodeWorker.sendMessageToWorker', { sessionId, message });
  };

  inspector.on('NodeWorker.attachedToWorker', ({ params }) => due.add(params.sessionId));
  inspector.on('NodeWorker.detachedFromWorker', ({ params: { sessionId } }) => {
    due.delete(sessionId);
    tries.delete(sessionId);
  });
  inspector.on(
    'NodeWorker.receivedMessageFromWorker',
    guarded(({ params: { sessionId, message } }) => {
      // Early in its start a worker may also answer with an error.
      const answer: unknown = JSON.parse(message).result?.result?.value;
      if (answer === 'started' || answer === 'busy') return;
      if ((tries.get(sessionId) ?? 0) < MAX_TRIES) due.add(sessionId);
      else warn('A worker could not be entered, and is not recorded.');
    }),
  );
  const askAll = (): void => {
    for (const sessionId of due) ask(sessionId);
    due.clear();
  };
  inspector.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  // Now, since the main thread may be stuck and never get to its chores.
  askAll();
  chores.push(askAll);
}

/** A session inside the process opens no port. */
export function attachToWorkers(): void {
  if (!process.features.inspector)
    return warn('This Node has no inspector, so its workers are not recorded.');
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it throws where there is none
  const inspector: Session = new (require('node:inspector').Session)();
  inspector.connect();
  atStop(() => inspector.disconnect());
  follow(inspector);
}
