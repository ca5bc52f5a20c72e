import { setTimeout as sleep } from 'node:timers/promises';
import { type Entry, readAnswer, USUAL_MS, waitFor } from '../entry';
import { EXITED, refused } from '../refusals';
import { isRunning } from '../system/target';
import { callEnter } from './call-enter';
import { whyWaiting } from './main-thread';
import { openInspector } from './open-inspector';

/** What the inspector says of a program that has ended, and waits only for Weft to disconnect. */
const NO_CONTEXT = 'Cannot find context with specified id';

export async function enterNode(entry: Entry): Promise<string> {
  const { target, session } = entry;
  const opened = await openInspector(entry);
  try {
    const calling = Promise.all([callEnter(entry, opened)]);
    const [error] = await waitFor(entry, (waitedMs) => {
      // The main thread answers only while it is idle or runs JavaScript.
      if (waitedMs > USUAL_MS) entry.onWaiting(whyWaiting(target));
      return Promise.race([calling, sleep(100, undefined, { ref: false })]);
    });
    const answer = readAnswer(entry) ?? error;
    if (answer === NO_CONTEXT || (answer === undefined && !isRunning(target)))
      throw refused(target.pid, EXITED);
    return answer ?? `its inspector closed, or it cannot write to ${session.inside}`;
  } finally {
    opened.inspector.disconnect();
  }
}
