import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { sum } from 'd3-array';
import { Load } from './load';

export interface Service {
  readonly load: Load;
  /** The CPU time so far of the service, and of the recorder if one started it. */
  cpuMs(): { service: number; recorder: number };
  /** Resolves to what the command wrote to standard error. */
  close(): Promise<string>;
}

/** Linux counts each thread's time on a core in nanoseconds; its other counts are in 10 ms. */
function cpuMsOf(pid: number): number {
  const nanoseconds = (thread: string): number =>
    parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'latin1'));
  return sum(readdirSync(`/proc/${pid}/task`), nanoseconds) / 1e6;
}

/** Starts a command that prints its port and pid as JSON, and ends when its input does. */
export async function startService(command: readonly string[], cwd: string): Promise<Service> {
  const child = spawn(command[0], command.slice(1), { cwd });
  const closed = once(child, 'close');
  let errors = '';
  child.stderr.on('data', (text) => (errors += String(text)));
  const failure = (): Error => new Error(`${command.join(' ')} failed: ${errors}`);
  const line = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
  if (line.done) throw await closed.then(failure);
  const { port, pid } = JSON.parse(line.value) as { port: number; pid: number };
  const { pid: recorder = pid } = child;
  const load = await Load.open(port);
  return {
    load,
    cpuMs: () => ({ service: cpuMsOf(pid), recorder: recorder === pid ? 0 : cpuMsOf(recorder) }),
    async close() {
      load.close();
      child.stdin.end();
      const [status] = await closed;
      if (status !== 0) throw failure();
      return errors;
    },
  };
}
