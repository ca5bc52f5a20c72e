/** What every thread and task of a running process is doing, at one moment. */
import { analyse } from '../../core/analysis/analyse';
import { type Report, reportFinding } from '../../core/analysis/report';
import { UserError } from '../../core/user-error';
import { titleOfTarget } from '../attach/attach';
import { refusalOf, unreadable } from '../attach/refusals';
import { readMachine } from '../attach/system/machine';
import { describeRuntime } from '../attach/system/runtime';
import { isRunning, readTarget } from '../attach/system/target';
import { type Connection, Descriptors } from './descriptors';
import { combine, type Entry, entriesOf, fold } from './entries';
import { lookInside } from './inside';
import { Outside } from './outside';
import { modelOfThreads } from './outside-model';

export interface DumpOptions {
  /** Only read the process, and run nothing in it. */
  readonly outside?: boolean;
  /** How long the agent gets to start, before the view from outside has to do. */
  readonly timeoutSeconds: number;
}

/** As `weft dump --json` prints it. Its fields are a contract: add, never rename. */
export interface Dump {
  readonly schema: 1;
  readonly pid: number;
  readonly title: string;
  readonly runtime: string;
  readonly seenFrom: 'inside' | 'outside';
  /** Deadlocks. */
  readonly findings: Report['findings'];
  readonly threads: readonly Entry[];
  readonly tasks: readonly Entry[];
  readonly connections: readonly Connection[];
  /** What could not be seen, and why, in sentences. */
  readonly blindSpots: readonly string[];
}

const ONLY_FROM_INSIDE = {
  python: "asyncio's tasks, the names of threads and who holds a lock",
  node: 'pending awaits, timers and requests',
};
/** A finding says how long it lasted in the recording, which here is only a moment. */
const HOW_LONG = / That lasted .*/;
const BEFORE_ENTRY = {
  python: 'A lock has no holder here unless a stack shows who took it.',
  node: 'Of the awaits that were already waiting, one stands for all on its line, and its peer is not known. An await of a promise that nothing refers to is not found.',
};

export async function dump(pid: number, options: DumpOptions): Promise<Dump> {
  const machine = readMachine();
  const target = readTarget(machine, pid);
  const refusal = unreadable(machine, target);
  if (refusal || !target?.runtime) {
    throw new UserError(`cannot dump process ${pid}: ${refusal?.cause}; ${refusal?.cure}`);
  }
  const { kind } = target.runtime;
  const outside = new Outside(target);
  try {
    const obstacle = options.outside
      ? 'as asked'
      : (refusalOf(machine, target)?.cause ?? (await outside.whatKeepsIt()));
    // Taken first, since the agent brings threads of its own.
    const descriptors = new Descriptors(target);
    const threads = await outside.threads();
    const seenOutside = entriesOf(modelOfThreads(threads, descriptors, outside), threads);
    const connections = descriptors.connections();
    const inside = obstacle ?? (await lookInside(target, outside, options.timeoutSeconds));
    if (typeof inside === 'string' && threads.length === 0 && !isRunning(target)) {
      throw new UserError(`cannot dump process ${pid}: it has exited`);
    }
    const isIn = typeof inside !== 'string';
    const entries = fold(isIn ? combine(entriesOf(inside), seenOutside) : seenOutside);
    const findings = isIn ? analyse(inside).findings : [];
    return {
      schema: 1,
      pid,
      title: titleOfTarget(target),
      runtime: describeRuntime(target.runtime),
      seenFrom: isIn ? 'inside' : 'outside',
      findings: findings
        .filter((finding) => finding.kind === 'deadlock')
        .map((finding) =>
          reportFinding({ ...finding, summary: finding.summary.replace(HOW_LONG, '') }),
        ),
      threads: entries.filter((entry) => entry.kind === 'thread'),
      tasks: entries.filter((entry) => entry.kind === 'task'),
      connections,
      blindSpots: [
        ...(isIn
          ? [BEFORE_ENTRY[kind], ...inside.info.warnings]
          : [`Weft stayed outside (${inside}), and so could not see ${ONLY_FROM_INSIDE[kind]}.`]),
        ...outside.blindSpots,
      ],
    };
  } finally {
    outside.close();
  }
}
