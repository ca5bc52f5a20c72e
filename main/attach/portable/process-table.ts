/** What attaching needs to know on systems without /proc, where only the runtimes' own doors open. */
import type { Refusal } from '../refusals';
import type { Runtime } from '../system/runtime';

export interface SeenProcess {
  readonly pid: number;
  /** What the system calls its program. */
  readonly name: string;
  /** The path of its program. Undefined if Weft may not look into it; `runtime` is then a guess. */
  readonly program: string | undefined;
  readonly runtime: Runtime | undefined;
  readonly user: string;
  /** Not on Windows. */
  readonly uid?: number;
  readonly commandLine: string;
  readonly cpuPercent: number;
  readonly isStopped?: boolean;
}

export interface Listener {
  readonly address: string;
  readonly port: number;
}

export interface ProcessTable {
  /** At least those that run Node or Python. */
  list(): Promise<SeenProcess[]>;
  find(pid: number): Promise<SeenProcess | undefined>;
  /**
   * The TCP ports that this very process listens on. `expected` is one that was free a moment ago, and
   * that it has been asked to open: that counts as its own where the system names no owner, as in Wine.
   */
  listeners(pid: number, expected?: number): Promise<Listener[]>;
  /** Its command line, and whatever else shows of its options. */
  options(seen: SeenProcess): Promise<string>;
  /** Asks a Node process to open its inspector. */
  wake(pid: number): Promise<Refusal | undefined>;
  /** Whether it is the user's own. */
  isOwn(seen: SeenProcess): boolean;
  /** For a process that Weft may not look into. */
  readonly privilegeCure: string;
}

/** `WEFT_ATTACH=portable` has Linux do as macOS does, which is how that way is tested. */
export function attachesPortably(): boolean {
  return process.platform !== 'linux' || process.env.WEFT_ATTACH === 'portable';
}

export function systemName(): string {
  const names: Partial<Record<NodeJS.Platform, string>> = { win32: 'Windows', darwin: 'macOS' };
  return names[process.platform] ?? 'this system';
}
