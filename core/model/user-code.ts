const PYTHON_PACKAGE = /[\\/](site|dist)-packages[\\/]/;
/** Weft's samples stand for the user's program, whether npm or pip has installed them. */
const SAMPLE = /[\\/]weft[-_]profiler[\\/]samples[\\/]/;
const LIBRARY_FILES = [
  /^$/,
  /^(node:|wasm:|internal\/|native )/,
  /^<(frozen|built-?in)/,
  // Code that a library writes at run time, such as `<attrs generated init Point>`.
  /^<\w+ (generated |internals>)/,
  /[\\/]node_modules[\\/]/,
  PYTHON_PACKAGE,
  // Weft's own agent, where it runs from a checkout.
  /[\\/]python[\\/](_weft[\\/]|boot[\\/]sitecustomize\.py$)/,
  /[\\/]lib(64)?[\\/]python\d\.\d+t?[\\/]/,
  // On Windows the standard library is in Lib, under a folder that each installer names its own way.
  /[\\/](Python\d+t?(-\w+)?|(cpython|pythoncore)-3\.[^\\/]+|PythonSoftwareFoundation\.[^\\/]+)[\\/]Lib[\\/]/i,
  /\\((ana|mini)conda\d?|(mini|mamba)forge\d?|envs\\[^\\]+|3\.\d+\.\d+\w*(\\(x64|x86|arm64))?)\\Lib\\.*\.py$/i,
  // Anywhere else, the modules that stacks usually run through give it away.
  /\\Lib\\((asyncio|concurrent|multiprocessing|importlib|logging|json|http|urllib)\\.*|threading|selectors|queue|socket|socketserver|ssl|subprocess|runpy|contextlib)\.py$/,
];

/** Whether a source file is the user's own, rather than the runtime's or an installed package's. */
export function isUserFile(file: string): boolean {
  return SAMPLE.test(file) || !LIBRARY_FILES.some((pattern) => pattern.test(file));
}

/**
 * Python calls both the text of `-c` and the functions that libraries make with `exec` `<string>`.
 * Only the former is run as a module.
 */
export function isUserFrame(name: string, file: string): boolean {
  return file === '<string>' ? name === '<module>' : isUserFile(file);
}

/**
 * Whether a call is that of a console script, such as `bin/gunicorn`, to the package that it starts.
 * Its path alone cannot tell such a script from one of the user's.
 */
export function startsPackage(callerName: string, callerFile: string, file: string): boolean {
  return (
    callerName === '<module>' &&
    /[\\/](bin|Scripts)[\\/][^\\/.]+(\.exe[\\/]__main__\.py)?$/.test(callerFile) &&
    PYTHON_PACKAGE.test(file)
  );
}
