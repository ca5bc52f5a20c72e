/**
 * Everything that the viewer can ask of the machine it runs for. Electron's preload and the loopback
 * server both carry these calls to the one implementation in main/host/.
 */

/** What the worker opens. `data` is an absolute URL to stream from, or the bytes themselves. */
export interface TraceInput {
  readonly name: string;
  readonly size?: number;
  readonly data: string | Blob;
}

/** A file that the host has agreed to serve. `url` is relative to the page. */
export interface HostFile {
  readonly name: string;
  readonly path: string;
  readonly size: number;
  readonly url: string;
}

export interface Startup {
  readonly files: readonly HostFile[];
  /** Whether the two `files` are a before and an after, rather than parts of one timeline. */
  readonly compare: boolean;
  /** A recording that is not saved yet, for a page that was reloaded. */
  readonly recording?: RecordingStatus;
  /** Where commands run unless the user says otherwise. */
  readonly folder: string;
}

export interface RecentFile {
  readonly name: string;
  readonly path: string;
  /** The folder as people write it, with `~` for home. */
  readonly folder: string;
  readonly size: number;
  /** Milliseconds since the Unix epoch. */
  readonly openedAt: number;
}

export interface Sample {
  readonly id: string;
  readonly title: string;
  readonly description: string;
  readonly runtime: 'Python' | 'Node.js';
  /** Whether its runtime is installed. */
  readonly available: boolean;
}

export interface CommandToRecord {
  readonly commandLine: string;
  readonly folder: string;
}

export interface ListedProcess {
  readonly pid: number;
  /** The nearest listed process above it, such as the master of a worker. */
  readonly parentPid?: number;
  readonly command: string;
  /** Such as `Python 3.11.7`. */
  readonly runtime: string;
  /** Of one core. */
  readonly cpuPercent?: number;
  /** Why it cannot be attached to, and the cure. */
  readonly refusal?: string;
}

export interface AttachChoices {
  readonly children: boolean;
  /** As for `processes`. */
  readonly host?: string;
}

export interface RecordingStatus {
  readonly id: string;
  readonly title: string;
  /** Whether Weft started the program, so that stopping ends it. */
  readonly launched: boolean;
  readonly elapsedMs: number;
  /** Gives the latest stretch of the recording as a trace of bounded size, anew at each fetch. */
  readonly tailUrl: string;
  /** The last of what a launched program printed. */
  readonly output: string;
  readonly ended: boolean;
  /** The whole recording, once it has ended, unless nothing was recorded. */
  readonly file?: HostFile;
  readonly saved: boolean;
  /** What went wrong, or how the program ended if it failed. */
  readonly problem?: string;
}

/** A part of a line that has a colour. */
export interface SourceToken {
  readonly from: number;
  readonly to: number;
  readonly kind: 'comment' | 'string' | 'keyword' | 'number' | 'function';
}

export interface SourceLines {
  /** The number of the first of `lines`, counted from 1. */
  readonly firstLine: number;
  readonly lines: readonly string[];
  /** For each of `lines`, in order; or empty, where the file is not coloured. */
  readonly tokens: readonly (readonly SourceToken[])[];
  /** Milliseconds since the Unix epoch. After the trace's start, the lines may have moved. */
  readonly modifiedAt: number;
  /** Such as `on web1`, if the file is not on this machine. */
  readonly place?: string;
}

/** Each call rejects with a sentence for the user. */
export interface HostCalls {
  start(): Promise<Startup>;

  recentFiles(): Promise<RecentFile[]>;
  /** Only a path that `recentFiles` gave: the page cannot name files of its own choosing. */
  openRecent(path: string): Promise<HostFile>;
  /** Puts a file that did open at the top of the recent ones, and allows the source that it names. */
  rememberFile(url: string): Promise<void>;
  forgetFile(path: string): Promise<void>;

  samples(): Promise<Sample[]>;
  recentCommands(): Promise<CommandToRecord[]>;
  /** `host` is a host for ssh, or a command such as `docker exec -i web`. */
  processes(host?: string): Promise<ListedProcess[]>;
  recentHosts(): Promise<string[]>;
  recordSample(id: string): Promise<RecordingStatus>;
  recordCommand(command: CommandToRecord): Promise<RecordingStatus>;
  /** May take any time: a process that is stuck in native code lets nobody in. */
  attach(pid: number, options?: AttachChoices): Promise<RecordingStatus>;
  /** What an `attach` that is under way waits for, if that is known. */
  attachDelay(): Promise<string | undefined>;
  cancelAttach(): Promise<void>;
  recordingStatus(id: string): Promise<RecordingStatus>;
  stopRecording(id: string): Promise<RecordingStatus>;
  /** Notes that the page has saved a copy of its own, as a download. */
  markSaved(id: string): Promise<RecordingStatus>;
  /** Stops a recording and deletes it, but for the copy that was saved. */
  closeRecording(id: string): Promise<void>;

  /**
   * The lines around `line`. The host refuses whatever is not source code, or not the file of a frame
   * of one of its traces. What it gives is for the screen alone, never for an export.
   */
  readSource(file: string, line: number): Promise<SourceLines>;
  /** Takes the same files as `readSource`. Call it only on the user's own click or key. */
  openInEditor(file: string, line: number): Promise<void>;
}

/** What takes a native window. */
export interface DesktopCalls {
  /** Empty if the user cancels. */
  chooseFiles(several: boolean): Promise<HostFile[]>;
  /** Asks where to, and saves a recording that has ended. It stays unsaved if the user cancels. */
  saveRecording(id: string): Promise<RecordingStatus>;
  /** Says which menu items apply to what the window shows. */
  enableCommands(commands: Command[]): Promise<void>;
  closeWindow(): Promise<void>;
}

export interface Desktop extends DesktopCalls {
  /** Finds dropped files on disk, so that they can be among the recent ones. */
  locate(files: File[]): Promise<HostFile[]>;
  listen(listener: (request: DesktopRequest) => void): void;
}

export interface Host extends HostCalls {
  /** In an `export`, a trace saved as a web page, every call rejects. */
  readonly kind: 'desktop' | 'browser' | 'export';
  readonly desktop?: Desktop;
}

/** What the menus and keys can ask for. `key` goes with Ctrl, or with Command on a Mac. */
export const COMMANDS = {
  open: { label: 'Open…', key: 'O' },
  compare: { label: 'Compare Two Traces…' },
  record: { label: 'Record a Command…', key: 'E' },
  attach: { label: 'Attach to a Process…', key: 'Shift+E' },
  stop: { label: 'Stop Recording', key: '.' },
  save: { label: 'Save Recording…', key: 'S' },
  'export-png': { label: 'Picture of the Timeline…' },
  'export-html': { label: 'Web Page with the Viewer…' },
  'export-anonymous-html': { label: 'Anonymized Web Page…' },
  'export-anonymous': { label: 'Anonymized Trace…' },
  'export-otlp': { label: 'Requests as OTLP JSON…' },
  'export-perfetto': { label: 'Perfetto Trace…' },
  'export-chrome': { label: 'Chrome Trace JSON…' },
  'export-csv': { label: 'Ticks and Waits as CSV…' },
  home: { label: 'Start Screen', key: 'Shift+H' },
  shortcuts: { label: 'Keys and Gestures' },
} as const satisfies Record<string, { label: string; key?: string }>;

export type Command = keyof typeof COMMANDS;

export const ALL_COMMANDS = Object.keys(COMMANDS) as Command[];

/** What the desktop app asks of its page. */
export type DesktopRequest =
  | { readonly kind: 'command'; readonly command: Command }
  | { readonly kind: 'open-recent'; readonly path: string }
  | { readonly kind: 'close' };

/** How the result of a call travels, since an `Error` does not cross either boundary intact. */
export type Reply = { readonly value?: unknown } | { readonly error: string };

/** What Electron's preload puts on `window`. */
export interface DesktopBridge {
  call(name: string, args: readonly unknown[]): Promise<Reply>;
  callDesktop(name: string, args: readonly unknown[]): Promise<Reply>;
  locate(files: File[]): Promise<Reply>;
  listen(listener: (request: DesktopRequest) => void): void;
}
