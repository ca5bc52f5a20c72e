/** Attaches on Windows and macOS: to Node through its inspector, and to Python by `sys.remote_exec`. */
import { join } from 'node:path';
import { LEASE_MS } from '../../../core/format/ring';
import { UserError } from '../../../core/user-error';
import { titleOfLine } from '../../capture/command-title';
import { isAlive } from '../../capture/is-alive';
import { Recording } from '../../capture/recording';
import { makeSessionFolder, removeSessionFile } from '../../capture/session-folder';
import { installedPath } from '../../install-paths';
import type { AttachOptions } from '../attach';
import { checkAnswer, onlyChanges, WROTE_NOTHING } from '../enter';
import { ANSWER_LINK, ENTERED_LINK } from '../entry';
import { foreignOwner, giveTo, SHARED_TEMPORARY } from '../other-owner';
import { NO_PROCESS, RECORD_INSTEAD, refused } from '../refusals';
import type { SharedFolder } from '../shared-files';
import { stopWhen } from '../stop-when';
import { type PortableEntry, waitOn } from './portable-entry';
import { portableRefusal, TABLE } from './portable-list';
import { systemName } from './process-table';
import { enterThroughInspector } from './through-inspector';
import { enterThroughRemoteExec } from './through-remote-exec';

const ENTER = { node: enterThroughInspector, python: enterThroughRemoteExec };

const sharedAt = (path: string, remove = (): void => {}): SharedFolder => ({
  path,
  inside: path,
  remove,
});

export async function attachPortably(pid: number, options: AttachOptions): Promise<Recording> {
  if (options.children) {
    throw new UserError(
      `--children does not work on ${systemName()}; attach to one worker, or ${RECORD_INSTEAD}`,
    );
  }
  const seen = await TABLE.find(pid);
  const refusal = seen && portableRefusal(seen);
  if (refusal || !seen?.program || !seen.runtime) throw refused(pid, refusal ?? NO_PROCESS);
  const owner = foreignOwner(seen.uid);
  const recording = new Recording({
    ...options,
    title: titleOfLine(seen.commandLine),
    makeFolder(sessionOptions) {
      const folder = makeSessionFolder(
        sessionOptions,
        owner === undefined ? undefined : SHARED_TEMPORARY,
      );
      giveTo(owner, folder.path);
      return folder;
    },
  });
  const { kind } = seen.runtime;
  const entry: PortableEntry = {
    seen: { ...seen, program: seen.program },
    session: sharedAt(recording.folder),
    agent: sharedAt(installedPath('dist', kind)),
    signal: options.signal,
    onWaiting: onlyChanges(options.onWaiting),
  };
  try {
    const answer = await ENTER[kind](entry);
    for (const name of [ENTERED_LINK, ANSWER_LINK]) removeSessionFile(join(recording.folder, name));
    checkAnswer(pid, answer);
    await waitOn({ ...entry, signal: undefined }, (waitedMs) => {
      if (waitedMs > LEASE_MS) throw refused(pid, WROTE_NOTHING);
      return recording.hasRecorded(pid) || undefined;
    });
  } catch (error) {
    const { path } = await recording.stop();
    if (!path) throw error;
  }
  stopWhen(
    () => !recording.pids.includes(pid),
    () => isAlive(pid),
    recording,
  );
  return recording;
}
