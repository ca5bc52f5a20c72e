import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installedPath } from '../../install-paths';
import { type Entry, readAnswer, USUAL_MS, waitFor } from '../entry';
import { EXITED, refused } from '../refusals';
import { isRunning } from '../system/target';
import { IN_NATIVE_CALL, type Opened, openInspector } from './open-inspector';

/** Calls instrument/attach/enter-node.ts in the target, until the moment suits it. */
async function callEnter({ agent, session }: Entry, { inspector, formerPort }: Opened) {
  const args = [join(agent.inside, 'agent.cjs'), session.inside, formerPort];
  const expression = [
    '((module, require) => {',
    readFileSync(installedPath('dist', 'attach', 'enter-node.cjs'), 'utf8'),
    `return module.exports.enter(...${JSON.stringify(args)});`,
    '})({}, process.getBuiltinModule ?? require)',
    '//# sourceURL=weft-attach',
  ].join('\n');
  for (;;) {
    const result = await inspector.evaluate(expression);
    if (result !== 'later') return result;
    await sleep(1);
  }
}

export async function enterNode(entry: Entry): Promise<string> {
  const { target, session } = entry;
  const opened = await openInspector(entry);
  try {
    const calling = Promise.all([callEnter(entry, opened)]);
    const [error] = await waitFor(entry, (waitedMs) => {
      // The main thread answers only while it is idle or runs JavaScript.
      if (waitedMs > USUAL_MS) entry.onWaiting(IN_NATIVE_CALL);
      return Promise.race([calling, sleep(100, undefined, { ref: false })]);
    });
    const answer = readAnswer(entry) ?? error;
    if (answer === undefined && !isRunning(target)) throw refused(target.pid, EXITED);
    return answer ?? `its inspector closed, or it cannot write to ${session.inside}`;
  } finally {
    opened.inspector.disconnect();
  }
}
