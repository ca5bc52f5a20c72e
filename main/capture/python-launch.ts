import { delimiter } from 'node:path';
import { installedPath } from '../install-paths';
import { nativeLibrary } from './python-native';

/** Returns `environment` with what makes every Python process started under it load the agent. */
export function pythonEnvironment(environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const boot = installedPath('dist', 'python', 'boot');
  const others = environment.PYTHONPATH?.split(delimiter).filter((entry) => entry !== boot);
  const library = nativeLibrary(environment);
  return {
    ...environment,
    PYTHONPATH: environment.PYTHONPATH && others ? [boot, ...others].join(delimiter) : boot,
    // The library's absolute path, or else the reason why there is none.
    WEFT_PYTHON_NATIVE: 'path' in library ? library.path : library.problem.split('\n')[0],
  };
}
