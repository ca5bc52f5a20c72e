/** Runs instrument/native/inject. */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { systemReason } from '../file-error';
import { installedPath } from '../install-paths';

export const INJECTOR_FILE = `attach/inject-${process.platform}-${process.arch}`;

export function injectorPath(): string {
  return installedPath('dist', INJECTOR_FILE);
}

/** The codes are those of `fail` in the injector's source. */
export interface InjectorFailure {
  readonly code: string;
  readonly detail: string;
}

export interface Injector {
  readonly child: ChildProcessWithoutNullStreams;
  /** Resolves when it has exited: with nothing, if it did its work. */
  readonly failure: Promise<InjectorFailure | undefined>;
}

export function startInjector(
  command: 'run-python' | 'free-port' | 'relay',
  pid: number,
  ...rest: readonly string[]
): Injector {
  const child = spawn(injectorPath(), [command, String(pid), ...rest]);
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  const failure = new Promise<InjectorFailure | undefined>((resolve) => {
    child.once('error', (error) =>
      resolve({ code: 'failed', detail: `it needs glibc, and cannot run: ${systemReason(error)}` }),
    );
    child.once('close', (status, signal) => {
      const [, code = 'failed', detail = `the injector ended with ${signal ?? status}`] =
        /^([a-z-]+): (.*)$/m.exec(said) ?? [];
      resolve(status === 0 ? undefined : { code, detail });
    });
  });
  return { child, failure };
}
