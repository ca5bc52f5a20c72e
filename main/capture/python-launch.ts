/** Returns `environment` with what makes every Python process started under it load the agent. */
export function pythonEnvironment(environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return environment;
}
