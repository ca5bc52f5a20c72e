/** Child processes: as peers, when their pipes fill up, and when they die. */
import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { INFERRED } from '../../../core/format/events';
import { NoticeKind, PeerKind } from '../../../core/format/vocabulary';
import { whenLoaded } from '../builtins';
import { currentSite } from '../code/capture';
import type { Site } from '../code/sites';
import { chores } from '../lifetime';
import { writeNotice } from '../loop/notices';
import { actorId } from '../loop/steps';
import { waitSiteOf } from '../loop/user-awaits';
import { type Nanoseconds, NO_TIME, NS_PER_MS } from '../ring/stream';
import { wrap } from '../wrap';
import { NamedPeer } from './peer';
import { setPeer } from './sockets';

/** A pipe that nobody reads for this long has not merely been paused for a moment. */
const FULL_FOR = 200 * NS_PER_MS;
const SHELL = /^(sh|bash|dash|zsh|cmd\.exe)$/;

const baseName = (path: string): string => path.split(/[\\/]/).at(-1) ?? '';

/** The program that a shell's command begins with. Anything less plain could hold a value. */
export function programInCommand(command: unknown): string {
  const word = typeof command === 'string' && /^\s*([\w./+-]+)(\s|$)/.exec(command)?.[1];
  return word ? baseName(word) : 'shell';
}

/** With `shell: true`, what is given as a program's path may be a whole command. */
export function programAt(path: unknown): string {
  const isPath = typeof path === 'string' && /^[A-Z]:\\[^:=]*\.exe$|^\S+$/i.test(path);
  return isPath ? baseName(path) : programInCommand(path);
}

function programOf({ spawnfile, spawnargs }: ChildProcess): string {
  const name = programAt(spawnfile);
  return SHELL.test(name) && spawnargs[1] === '-c' ? programInCommand(spawnargs[2]) : name;
}

/** Node stops reading once its own buffer is full. The system's then fills, and the child blocks. */
function isUnread(pipe: Readable | null): boolean {
  return !!pipe && !pipe.readableFlowing && pipe.readableLength >= pipe.readableHighWaterMark;
}

export class Child extends NamedPeer {
  private readonly starter = actorId();
  private unreadSince = NO_TIME;

  constructor(
    private readonly child: ChildProcess,
    readonly site: Site | undefined,
  ) {
    super({ kind: PeerKind.Child, name: programOf(child), channel: child.pid ?? 0 });
  }

  lookAt(time: Nanoseconds): void {
    const { child } = this;
    if (child.exitCode !== null || child.signalCode !== null) return this.noteExit();
    const pipe = (['stdout', 'stderr'] as const).find((name) => isUnread(child[name]));
    if (this.unreadSince === Infinity) return;
    if (!pipe || this.unreadSince === NO_TIME) this.unreadSince = pipe ? time : NO_TIME;
    if (!pipe || time - this.unreadSince < FULL_FOR) return;
    this.unreadSince = Infinity;
    const [task] = this.askers();
    const site = (task && waitSiteOf(task)) ?? this.site;
    const { name } = this.address();
    writeNotice(NoticeKind.PipeFull, task?.id || this.starter, site, name, pipe, INFERRED);
  }

  /** Whatever a child prints, its last answer is its exit. */
  protected override owesAnswer(): boolean {
    return running.has(this) && this.sentAt !== NO_TIME;
  }

  noteExit(): void {
    const { exitCode, signalCode, killed } = this.child;
    if ((exitCode === null && signalCode === null) || !running.delete(this)) return;
    if (killed || exitCode === 0) return;
    const how = signalCode ?? `status ${exitCode}`;
    writeNotice(NoticeKind.ChildKilled, actorId(), this.site, this.address().name, how);
  }
}

const running = new Set<Child>();
const children = new WeakMap<object, Child>();

export function childOf(owner: object | undefined): Child | undefined {
  return owner && children.get(owner);
}

function spawned(child: ChildProcess): void {
  if (!child.pid) return;
  const peer = new Child(child, currentSite());
  children.set(child, peer);
  running.add(peer);
  for (const owner of [child, ...child.stdio]) {
    const handle = (owner as { _handle?: object } | null | undefined)?._handle;
    if (handle) setPeer(handle, peer);
  }
  peer.ask();
}

export function probeChildren(): void {
  whenLoaded('child_process', (module) =>
    wrap(module.ChildProcess.prototype, 'spawn', {
      isConstant: true,
      before: (child: ChildProcess) => child,
      after: spawned,
    }),
  );
  chores.push((time) => running.forEach((child) => child.lookAt(time)));
}
