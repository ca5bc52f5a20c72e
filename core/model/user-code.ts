const LIBRARY_FILES = [
  /^$/,
  /^(node:|internal\/|native )/,
  /^<(frozen|built-?in)/,
  // Weft's samples stand for the user's program, wherever Weft is installed.
  /[\\/]node_modules[\\/](?!(.*[\\/])?weft-profiler[\\/]samples[\\/])/,
  /[\\/](site|dist)-packages[\\/]/,
  /[\\/]lib(64)?[\\/]python\d\.\d+t?[\\/]/,
  /[\\/]Python\d+[\\/]Lib[\\/]/i,
];

/** Whether a source file is the user's own, rather than the runtime's or an installed package's. */
export function isUserFile(file: string): boolean {
  return !LIBRARY_FILES.some((pattern) => pattern.test(file));
}
