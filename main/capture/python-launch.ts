import { delimiter, join } from 'node:path';
import { installedPath } from '../install-paths';
import { isolatedLibrary, nativeLibrary } from './python-native';

/**
 * A preloaded library enters every process, and a few complain of it or refuse to run. So it is
 * added only to commands that need it.
 */
function forIsolatedPython(environment: NodeJS.ProcessEnv, boot: string): NodeJS.ProcessEnv {
  const library = isolatedLibrary();
  const variables = { WEFT_PYTHON_BOOT: join(boot, 'sitecustomize.py') };
  // The loader has no way to escape its separators.
  if (!('path' in library) || /[\s:]/.test(library.path)) return variables;
  return { ...variables, LD_PRELOAD: `${environment.LD_PRELOAD ?? ''} ${library.path}`.trim() };
}

/** Returns `environment` with what makes every Python process started under it load the agent. */
export function pythonEnvironment(
  environment: NodeJS.ProcessEnv,
  isIsolated = false,
): NodeJS.ProcessEnv {
  const boot = installedPath('dist', 'python', 'boot');
  const others = environment.PYTHONPATH?.split(delimiter).filter((entry) => entry !== boot);
  const library = nativeLibrary(environment);
  return {
    ...environment,
    ...(isIsolated && forIsolatedPython(environment, boot)),
    PYTHONPATH: environment.PYTHONPATH && others ? [boot, ...others].join(delimiter) : boot,
    // The library's absolute path, or else the reason why there is none.
    WEFT_PYTHON_NATIVE: 'path' in library ? library.path : library.problem,
  };
}
