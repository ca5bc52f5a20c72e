/** Runs instrument/native/inject. */
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { systemReason } from '../file-error';
import { INJECTOR, muslLoader, pathOfPart } from '../native-parts';

export function injectorPath(): string {
  return pathOfPart(INJECTOR);
}

/** The injector names glibc's loader. Where Weft runs on musl, musl's is asked to run it instead. */
export function injectorCommand(...args: readonly string[]): [program: string, args: string[]] {
  const loader = muslLoader();
  return loader ? [loader, [injectorPath(), ...args]] : [injectorPath(), [...args]];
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
  const child = spawn(...injectorCommand(command, String(pid), ...rest));
  let said = '';
  child.stderr.on('data', (text) => (said += text));
  const failure = new Promise<InjectorFailure | undefined>((resolve) => {
    child.once('error', (error) =>
      resolve({ code: 'failed', detail: `it cannot run: ${systemReason(error)}` }),
    );
    child.once('close', (status, signal) => {
      const [, code = 'failed', detail = `the injector ended with ${signal ?? status}`] =
        /^([a-z-]+): (.*)$/m.exec(said) ?? [];
      resolve(status === 0 ? undefined : { code, detail });
    });
  });
  return { child, failure };
}
