/** Says which process, thread and loop a stream is of. */
import { readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { isMainThread, threadId } from 'node:worker_threads';
import { EventKind } from '../../core/format/events';
import { ActorFlag, Feature, ResourceKind } from '../../core/format/vocabulary';
import { entryScript } from './entry-script';
import { Word } from './ring/pulse';
import { type Nanoseconds, pulse, text, transport, write } from './ring/stream';

const LAUNCHER =
  /[\\/]((npm|npx)(-cli|-prefix)?|yarn(pkg|-[\d.]+)?|pnp[mx]|corepack|tsx([\\/]dist[\\/]cli)?|nodemon|cross-env)(\.[cm]?js)?$/;
const INSTALLED = /[\\/](node_modules|\.?bin|\.yarn|corepack)[\\/]/;

/** Whether this process only starts the program, as npm does. */
export function isLauncher(): boolean {
  const script = entryScript() ?? '';
  return isMainThread && LAUNCHER.test(script) && INSTALLED.test(script);
}

function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has them.
    return '';
  }
}

const namespace = pidNamespace();

/** Tells a process of this namespace from every other in the recording. */
export function processKey(pid = process.pid): string {
  return `node ${pid} ${namespace}`;
}

let resources = 0;

export function newResourceId(): number {
  return ++resources;
}

export function writeIdentity(time: Nanoseconds, features: number): void {
  const name = basename((isMainThread && entryScript()) || 'node');
  const runtime = text(`Node.js ${process.versions.node}`);
  const { pid, ppid } = process;
  write(
    time,
    EventKind.Process | (features << 8),
    pid,
    ppid,
    text(name),
    runtime,
    text(processKey()),
  );

  const thread = (pulse[Word.Thread] = ++pulse[Word.Actors]);
  const threadName = isMainThread ? 'main' : `worker ${threadId}`;
  const flags =
    (isMainThread ? ActorFlag.Main : 0) | (features & Feature.Attached ? ActorFlag.Existing : 0);
  write(time, EventKind.Thread | (flags << 8), thread, text(threadName), 0, 0, transport.threadId);
  if (features & Feature.Launcher) return;

  const loop = newResourceId();
  const loopName = text(isMainThread ? 'event loop' : `event loop of ${threadName}`);
  write(time, EventKind.Resource | (ResourceKind.Loop << 8), loop, loopName, 0, 1, 0);
  write(time, EventKind.Serve, thread, loop);
}
