import { execFileSync } from 'node:child_process';
import { injectorCommand } from '../../attach/injector';

const RUNTIME_BYTES = 2048;

/** Where a CPython keeps its fields. instrument/native/agent/interpreter/layout.h describes them. */
export type Layout = Readonly<
  Record<
    | 'minor'
    | `thread_${'frame' | 'cframe' | 'ident' | 'interpreter'}`
    | `frame_${'caller' | 'code' | 'instruction' | 'owner'}`
    | `code_${'name' | 'file' | 'first_line' | 'lines' | 'bytecode'}`
    | `${'ascii' | 'text'}_data`
    | 'owned_by_interpreter',
    number
  >
>;

/** The agent's own offsets for a version, if it has them. `runtime` is the start of `_PyRuntime`. */
export function layoutOf(minor: number, runtime: Buffer): Layout | undefined {
  try {
    const lines = execFileSync(...injectorCommand('python-layout', String(minor)), {
      input: runtime.subarray(0, RUNTIME_BYTES),
      encoding: 'utf8',
      stdio: 'pipe',
    });
    const fields = [...lines.matchAll(/^(\w+) (\d+)$/gm)];
    return Object.fromEntries(fields.map(([, name, offset]) => [name, Number(offset)])) as Layout;
  } catch {
    return undefined;
  }
}
