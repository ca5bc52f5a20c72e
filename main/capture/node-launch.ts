import { installedPath } from '../install-paths';

/** Returns `environment` with what makes every Node process started under it load the agent. */
export function nodeEnvironment(environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const preload = installedPath('dist', 'node', 'preload.cjs');
  const option = `--require "${preload.replace(/["\\]/g, '\\$&')}"`;
  const existing = environment.NODE_OPTIONS ?? '';
  if (existing.includes(option)) return environment;
  // First, so that what the program itself preloads is recorded too.
  return { ...environment, NODE_OPTIONS: `${option} ${existing}`.trimEnd() };
}
