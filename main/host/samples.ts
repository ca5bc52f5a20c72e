/** The programs that the start screen records with one click. */
import { existsSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { UserError } from '../../core/user-error';
import type { Sample } from '../../renderer/host';
import { installedPath } from '../install-paths';

/** `id` is a path under samples/. */
const SAMPLES: readonly Pick<Sample, 'id' | 'title' | 'description'>[] = [
  {
    id: 'heartbeat/lock.py',
    title: 'A starving heartbeat',
    description: 'Another thread keeps its lock from it.',
  },
  {
    id: 'heartbeat/interval.js',
    title: 'A late interval',
    description: 'A busy callback holds up the event loop.',
  },
  {
    id: 'heartbeat/lock_yield.py',
    title: 'The heartbeat, cured',
    description: 'The other thread yields before it locks.',
  },
  {
    id: 'findings/gil_held.py',
    title: 'A call that keeps the GIL',
    description: 'Threads that share nothing still stop each other.',
  },
  {
    id: 'heartbeat/tasks.py',
    title: 'Tasks taking turns',
    description: 'The same heartbeat on an asyncio loop.',
  },
  {
    id: 'heartbeat/no_lock.py',
    title: 'Threads without a lock',
    description: 'The GIL changes hands during an update.',
  },
];

const runtimeOf = (id: string): Sample['runtime'] => (id.endsWith('.py') ? 'Python' : 'Node.js');

function findInterpreter(runtime: Sample['runtime']): string | undefined {
  // In the desktop app, `execPath` is Electron.
  if (runtime === 'Node.js' && !process.versions.electron) return process.execPath;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const ending = process.platform === 'win32' ? '.exe' : '';
  return (runtime === 'Python' ? ['python3', 'python'] : ['node'])
    .flatMap((name) => folders.map((folder) => join(folder, name + ending)))
    .find(existsSync);
}

export function listSamples(): Sample[] {
  return SAMPLES.map((sample) => {
    const runtime = runtimeOf(sample.id);
    return { ...sample, runtime, available: findInterpreter(runtime) !== undefined };
  });
}

export function sampleCommand(id: string): { title: string; command: string[] } {
  if (!SAMPLES.some((sample) => sample.id === id)) throw new UserError('there is no such sample');
  const interpreter = findInterpreter(runtimeOf(id));
  if (!interpreter) throw new UserError(`this sample needs ${runtimeOf(id)} on your PATH`);
  return {
    title: `${basename(interpreter)} ${basename(id)}`,
    command: [interpreter, installedPath('samples', id)],
  };
}
