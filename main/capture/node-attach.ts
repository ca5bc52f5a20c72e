import { installedPath } from '../install-paths';

/** The agent and its addon. A target that cannot read this folder needs a copy of all of it. */
export const NODE_AGENT_FOLDER = installedPath('dist', 'node');

/**
 * What to give `Runtime.evaluate` in the main thread, with `includeCommandLineAPI`. The agent then
 * brings in the workers by itself. Both paths are as the target sees them. The value is `started`,
 * `busy` if another recording is under way, or else the reason why the agent could not start.
 */
export function nodeAttachExpression(agentFolder: string, sessionFolder: string): string {
  const agent = JSON.stringify(`${agentFolder}/agent.cjs`);
  return `require('node:module').createRequire(${agent})(${agent}).attach(${JSON.stringify(sessionFolder)})`;
}
