/** The file that Node was asked to run. With `-e` or `-p`, `argv[1]` is an argument, and no file. */
export function entryScript(): string | undefined {
  const isEvaluating = process.execArgv.some((flag) =>
    /^(-e|-p|-pe|--eval|--print)(=|$)/.test(flag),
  );
  return isEvaluating || process.argv[1] === '-' ? undefined : process.argv[1];
}
