/** Finds out whether a command runs Python with -I, -E or -S, which skip `sitecustomize`. */
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** Set to record such a Python where only the running program knows that it will start one. */
export const ISOLATED_VARIABLE = 'WEFT_PYTHON_ISOLATED';

const SCRIPT_BYTES = 64 * 1024;
/** A script may run a tool, whose first line has the flag. */
const SCRIPT_DEPTH = 2;
const MAX_WORDS = 200;
const ISOLATED_PYTHON =
  /python[\w.-]*["'}]*(?:[ \t]+-(?:[WX][ \t]*\S+|[bBdiOPqRsuvx]+))*[ \t]+-[bBdiOPqRsuvx]*([IES])/i;

/** The first of these flags that a command line or a script gives to a Python. */
export function isolatingFlag(text: string): string | undefined {
  return ISOLATED_PYTHON.exec(text)?.[1];
}

/** The start of a file, if it is a script. Of a Python script, only the line that runs it. */
function readScript(path: string): string | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
    const [file, bytes] = [openSync(path, 'r'), Buffer.alloc(SCRIPT_BYTES)];
    const text = bytes.toString('latin1', 0, readSync(file, bytes));
    closeSync(file);
    if (!text.startsWith('#!') && !path.endsWith('.sh')) return '';
    return /^#!.*python.*/.exec(text)?.[0] ?? text;
  } catch {
    // Most words of a command name no file.
    return undefined;
  }
}

export function runsIsolatedPython(
  command: readonly string[],
  environment: NodeJS.ProcessEnv,
  cwd = '.',
): boolean {
  const folders = [cwd, ...(environment.PATH ?? '').split(delimiter)];
  const seen = new Set<string>();
  const scriptCalled = (word: string): string | undefined => {
    for (const folder of word.includes('/') ? [cwd] : folders) {
      const script = readScript(resolve(cwd, folder === cwd ? '' : folder, word));
      if (script !== undefined) return script;
    }
    return undefined;
  };
  const mentions = (text: string, depth: number): boolean => {
    if (isolatingFlag(text)) return true;
    const words = depth > 0 ? (text.match(/[\w./@+-]{2,}/g) ?? []) : [];
    return words.some((word) => {
      if (seen.has(word) || seen.size >= MAX_WORDS) return false;
      seen.add(word);
      return mentions(scriptCalled(word) ?? '', depth - 1);
    });
  };
  return (
    Boolean(environment[ISOLATED_VARIABLE]) ||
    mentions(`${command.join(' ')}\n${scriptCalled(command[0]) ?? ''}`, SCRIPT_DEPTH)
  );
}
