/** Notices the Node and Python processes under a command that no agent records, and finds why. */
import { existsSync } from 'node:fs';
import { SESSION_VARIABLE } from '../../core/format/ring';
import { formatDuration } from '../../core/text/units';
import { type Machine, readMachine } from '../attach/system/machine';
import { PROC, readLink, readWords } from '../attach/system/proc';
import { describeRuntime, isAtLeast, type Runtime } from '../attach/system/runtime';
import {
  childrenOf,
  isNeighbour,
  isRunning,
  readTarget,
  type Target,
} from '../attach/system/target';
import { titleOf } from './command-title';
import { ISOLATED_VARIABLE, isolatingFlag } from './python-isolation';
import { isolatedLibrary } from './python-native';
import type { Recording } from './recording';

const FIRST_PAUSE_MS = 20;
const USUAL_PAUSE_MS = 250;
/** So that looking stays cheap, however many processes there are. */
const PAUSE_PER_PROCESS_MS = 20;
/** A process without an agent for less than this may be starting, ending or about to exec. */
const GRACE_MS = 1000;
const SURE_MS = 10_000;
const MOST_SENTENCES = 10;

interface Sighting {
  readonly pid: number;
  readonly name: string;
  /** What is sure to keep an agent out. */
  readonly obstacle: string | undefined;
  /** Whether it had an agent before. */
  readonly isLeft: boolean;
  readonly from: number;
  until: number;
}

function obstacleIn(target: Target, runtime: Runtime): string | undefined {
  if (runtime.kind === 'python' && !isAtLeast(runtime, '3.8')) return 'Weft needs Python 3.8';
  if (target.uid !== process.geteuid?.()) return 'it ran as another user';
  if (!isNeighbour(target)) return 'it ran in a container';
  const words = readWords(`${target.folder}/environ`);
  const variable = (name: string): string =>
    words.find((each) => each.startsWith(`${name}=`)) ?? '';
  if (!variable(SESSION_VARIABLE)) return 'it was started with a cleared environment';
  if (runtime.kind === 'node') {
    return /preload\.cjs/.test(variable('NODE_OPTIONS')) ? undefined : 'NODE_OPTIONS was replaced';
  }
  const flag = isolatingFlag(['python', ...target.commandLine.slice(1)].join(' '));
  if (!flag) {
    return /python\/boot/.test(variable('PYTHONPATH')) ? undefined : 'PYTHONPATH was replaced';
  }
  const starter = isolatedLibrary();
  if ('problem' in starter)
    return `it ran with -${flag}, which takes a native starter, and ${starter.problem}`;
  return variable('WEFT_PYTHON_BOOT')
    ? `it ran with -${flag}, and without the loader or in development mode`
    : `it ran with -${flag}; set ${ISOLATED_VARIABLE}=1 to record it`;
}

/** A Node like ours that is about to load the agent. Searching its executable would slow its start. */
function awaitsAgent(folder: string): boolean {
  if (readLink(`${folder}/exe`) !== process.execPath) return false;
  const environment = readWords(`${folder}/environ`).join('\n');
  return environment.includes(`${SESSION_VARIABLE}=`) && environment.includes('preload.cjs');
}

export class UnrecordedWatch {
  /** What has been added to the trace's warnings. */
  readonly sentences: string[] = [];
  private readonly sightings = new Map<string, Sighting>();
  private readonly reported = new Set<string>();
  private readonly startedAt = performance.now();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly root: number,
    private readonly recording: Recording,
  ) {
    if (process.platform === 'linux' && existsSync(`${PROC}/self`))
      this.lookAfter(readMachine(), FIRST_PAUSE_MS);
  }

  get hasSuspects(): boolean {
    return [...this.sightings.values()].some(({ pid }) => !this.recording.hasRecorded(pid));
  }

  stop(): void {
    clearTimeout(this.timer);
    this.sightings.clear();
  }

  /** Reports on what is still undecided. Call before the recording stops. */
  finish(): void {
    for (const sighting of this.sightings.values()) this.judge(sighting);
    this.stop();
  }

  private lookAfter(machine: Machine, pause: number): void {
    this.timer = setTimeout(() => {
      const count = this.look(machine, performance.now());
      this.lookAfter(
        machine,
        Math.max(Math.min(pause * 1.5, USUAL_PAUSE_MS), count * PAUSE_PER_PROCESS_MS),
      );
    }, pause).unref();
  }

  /** Returns how many processes there are. */
  private look(machine: Machine, now: number): number {
    const recorded = new Set(this.recording.pids);
    const family = [this.root];
    for (const pid of family) {
      family.push(...childrenOf({ folder: `${machine.proc}/${pid}` }));
      const isDue = now - this.startedAt < USUAL_PAUSE_MS && awaitsAgent(`${machine.proc}/${pid}`);
      const target = recorded.has(pid) || isDue ? undefined : readTarget(machine, pid);
      if (target?.runtime && !target.recorder) this.see(target, target.runtime, now);
    }
    for (const [key, sighting] of this.sightings) {
      // An agent that has only just started may not have been found yet, so judgement waits.
      const isOver = now - sighting.until > GRACE_MS;
      // A recording may end at any time, so one that is still there is told of in due course.
      const isSure = !sighting.isLeft && sighting.until - sighting.from > SURE_MS;
      const hasAgent = recorded.has(sighting.pid);
      if (!hasAgent && (isOver || (isSure && sighting.until === now))) this.judge(sighting);
      if (hasAgent || isOver) this.sightings.delete(key);
    }
    return family.length;
  }

  private see(target: Target, runtime: Runtime, now: number): void {
    const { pid } = target;
    const isLeft = this.recording.hasRecorded(pid);
    const key = `${pid} ${target.stackStart} ${isLeft}`;
    // A process may give itself a title, which is one word with spaces in it.
    const command = /^\S+$/.test(target.commandLine[0] ?? '') ? target.commandLine : [target.name];
    const sighting = this.sightings.get(key) ?? {
      pid,
      name: `${titleOf(command)} (${describeRuntime(runtime)}, pid ${pid})`,
      obstacle: obstacleIn(target, runtime),
      isLeft,
      from: now,
      until: now,
    };
    // What is read of a process as it ends or execs is nonsense.
    const isOurs = target.uid === process.geteuid?.();
    if (!isRunning(target) || (isOurs && !readLink(`${target.folder}/exe`))) return;
    sighting.until = now;
    this.sightings.set(key, sighting);
  }

  private judge({ pid, name, obstacle, isLeft, from, until }: Sighting): void {
    const lasted = until - from >= GRACE_MS;
    if (isLeft && lasted) {
      const how = obstacle ?? 'its agent had stopped, as it does when the program shuts down';
      this.report(name, `ran for ${formatDuration(until - from)} more, unrecorded: ${how}`);
    } else if (!this.recording.hasRecorded(pid) && (obstacle || lasted)) {
      const why =
        obstacle ??
        'its agent did not start, as in a process that C code has forked, or one that links a runtime and never starts it';
      this.report(name, `was not recorded: ${why}`);
    }
  }

  /** Like processes are told of once. */
  private report(name: string, what: string): void {
    const kind = `${name} ${what}`.replace(/\d+/g, '');
    if (this.reported.has(kind) || this.sentences.length >= MOST_SENTENCES) return;
    this.reported.add(kind);
    this.sentences.push(`${name} ${what}.`);
    this.recording.warn(`${name} ${what}.`);
  }
}
