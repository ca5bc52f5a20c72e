import { execFile } from 'node:child_process';
import { renameSync } from 'node:fs';
import { promisify } from 'node:util';

/** The name of a constant in C, such as `STEP_BEGIN` for `StepBegin`. */
export function constantName(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, '$1_$2').toUpperCase();
}

/** Compiles in `folder`. Weft runs without `part`, so only in CI does a failure stop the build. */
export async function compileC(
  part: string,
  folder: string,
  args: readonly string[],
  output: string,
): Promise<void> {
  try {
    await promisify(execFile)(process.env.CC || 'cc', [...args, '-o', `${output}.new`], {
      cwd: folder,
    });
    // A process that has the old one mapped must not see it change.
    renameSync(`${output}.new`, output);
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    const problem = `${part} was not built: ${stderr || message.split('\n')[0]}`;
    if (process.env.CI) throw new Error(problem, { cause: error });
    console.warn(problem);
  }
}
