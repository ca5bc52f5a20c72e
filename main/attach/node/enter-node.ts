import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installedPath } from '../../install-paths';
import { agentRefusal, type Entry, USUAL_MS, waitFor } from '../entry';
import { EXITED, refused } from '../refusals';
import { isRunning } from '../system/target';
import type { Inspector } from './inspector';
import { IN_NATIVE_CALL, openInspector } from './open-inspector';

const LOOK_MS = 100;

/** Calls a function of instrument/attach/enter-node.ts in the target, until the moment suits it. */
async function call(
  inspector: Inspector,
  name: 'enter' | 'closeSoon' | 'close',
  ...args: unknown[]
): Promise<string | undefined> {
  const expression = [
    '((module, require) => {',
    readFileSync(installedPath('dist', 'attach', 'enter-node.cjs'), 'utf8'),
    `return module.exports.${name}(...${JSON.stringify(args)});`,
    '})({}, process.getBuiltinModule ?? require)',
    '//# sourceURL=weft-attach',
  ].join('\n');
  for (;;) {
    const answer = await inspector.evaluate(expression);
    if (answer !== 'later') return answer;
    await sleep(1);
  }
}

/** Undefined if `work` takes longer. */
function within<Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([work, sleep(ms, undefined, { ref: false })]);
}

/** The main thread answers only while it is idle or runs JavaScript. */
async function awaitAnswer<Result>(entry: Entry, work: Promise<Result>): Promise<Result> {
  const [result] = await waitFor(entry, (waitedMs) => {
    if (waitedMs > USUAL_MS) entry.onWaiting(IN_NATIVE_CALL);
    return within(LOOK_MS, Promise.all([work]));
  });
  return result;
}

export async function enterNode(entry: Entry): Promise<void> {
  const { target, session, agent } = entry;
  const { inspector, formerPort } = await openInspector(entry);
  const isOurs = formerPort !== undefined;
  try {
    if (isOurs) await awaitAnswer(entry, call(inspector, 'closeSoon', formerPort));
    const file = join(agent.inside, 'agent.cjs');
    const answer = await awaitAnswer(entry, call(inspector, 'enter', file, session.inside));
    if (answer === undefined && !isRunning(target)) throw refused(target.pid, EXITED);
    if (answer !== 'started') throw agentRefusal(target, answer ?? 'its inspector was closed');
  } finally {
    if (isOurs) await within(USUAL_MS, call(inspector, 'close', formerPort));
    inspector.disconnect();
  }
}
