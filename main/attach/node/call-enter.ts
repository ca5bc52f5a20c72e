import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { installedPath } from '../../install-paths';
import type { Entry } from '../entry';
import type { Opened } from './inspector-search';

/** Calls instrument/attach/enter-node.ts in the target, until the moment suits it. */
export async function callEnter(
  { agent, session }: Pick<Entry, 'agent' | 'session'>,
  { inspector, formerPort }: Opened,
  answersInFile = false,
) {
  const args = [join(agent.inside, 'agent.cjs'), session.inside, formerPort, answersInFile];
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
