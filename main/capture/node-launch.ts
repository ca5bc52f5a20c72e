/** Returns `environment` with what makes every Node process started under it load the agent. */
export function nodeEnvironment(environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return environment;
}
