import { UserError } from '../../core/user-error';
import type {
  AttachChoices,
  CommandToRecord,
  HostCalls,
  HostFile,
  ListedProcess,
  RecordingStatus,
  Startup,
} from '../../renderer/host';
import { attach } from '../attach/attach';
import { listProcesses } from '../attach/process-list';
import { titleOfLine } from '../capture/command-title';
import { recentRemotes } from '../remote/origins';
import { Questions } from '../remote/questions';
import { placeOf, remoteOfText } from '../remote/remote';
import { attachRemotely } from '../remote/remote-attach';
import { commandOf, folderOf } from './command-line';
import { offerFile } from './host-file';
import { inDialogWords, processTitle } from './processes';
import { Program } from './program';
import * as recent from './recent';
import { offeredPath } from './responses';
import { listSamples, sampleCommand } from './samples';
import { SourceAccess } from './source-access';
import { WindowRecording } from './window-recording';

/** What a window opens on. */
export interface Opening {
  readonly paths: readonly string[];
  readonly compare?: boolean;
}

interface AttachAttempt {
  readonly canceller: AbortController;
  delay?: string;
}

/** The host of one desktop window, or of all the tabs of one server. */
export class WindowHost implements HostCalls {
  private readonly recordings = new Map<string, WindowRecording>();
  /** Starts and closes that are under way, which `close` must not leave behind. */
  private readonly pending = new Set<Promise<unknown>>();
  private readonly questions = new Questions();
  /** A desktop window finds every trace on disk, even one that is dropped on it. */
  private readonly sources = new SourceAccess(
    process.versions.electron ? undefined : process.cwd(),
    this.questions,
  );
  private attaching: AttachAttempt | undefined;

  constructor(private readonly opening: Opening) {}

  readonly recentFiles = recent.recentFiles;
  readonly readSource = (file: string, line: number) => this.sources.read(file, line);
  readonly openInEditor = (file: string, line: number) => this.sources.edit(file, line);
  readonly forgetFile = async (path: string) => recent.forgetFile(path);
  readonly recentCommands = async () => recent.recentCommands();
  readonly samples = async () => listSamples();
  readonly recentHosts = async () => recentRemotes();
  readonly attachDelay = async () => this.attaching?.delay;
  readonly cancelAttach = async () => this.attaching?.canceller.abort();

  /** The latest recording that closing would lose. */
  get unsaved(): WindowRecording | undefined {
    return [...this.recordings.values()].findLast((recording) => recording.unsaved);
  }

  async start(): Promise<Startup> {
    const { paths, compare = false } = this.opening;
    const recording = this.unsaved?.status();
    const files = recording ? [] : await Promise.all(paths.map(offerFile));
    return { files, compare, recording, folder: recent.withTilde(process.cwd()) };
  }

  async openRecent(path: string): Promise<HostFile> {
    if (!recent.isRecentFile(path)) throw new UserError('this file is not among the recent ones');
    return offerFile(path);
  }

  async rememberFile(url: string): Promise<void> {
    const path = offeredPath(url);
    if (!path) return;
    recent.rememberFile(path);
    this.sources.named.add(path);
  }

  async recordSample(id: string): Promise<RecordingStatus> {
    const { title, command } = sampleCommand(id);
    return this.launch(title, command);
  }

  async recordCommand({ commandLine, folder }: CommandToRecord): Promise<RecordingStatus> {
    const title = commandLine.trim();
    const status = await this.launch(title, commandOf(title), await folderOf(folder));
    recent.rememberCommand({ commandLine: title, folder });
    return status;
  }

  async processes(host?: string): Promise<ListedProcess[]> {
    return inDialogWords(
      await (host ? this.questions.processes(remoteOfText(host)) : listProcesses()),
    );
  }

  async attach(
    pid: number,
    { children, host }: AttachChoices = { children: false },
  ): Promise<RecordingStatus> {
    await this.cancelAttach();
    const attempt: AttachAttempt = { canceller: new AbortController() };
    this.attaching = attempt;
    const onWaiting = (why: string) => (attempt.delay = why);
    const choices = { children, onWaiting, signal: attempt.canceller.signal };
    if (!host) {
      return this.record(await processTitle(pid), async (options) => ({
        recording: await attach(pid, { ...options, ...choices }),
      }));
    }
    const remote = remoteOfText(host);
    const found = (await this.questions.processes(remote)).find((each) => each.pid === pid);
    const title = `${titleOfLine(found?.command ?? '')} (pid ${pid} ${placeOf(remote)})`;
    return this.record(title, async (options) => ({
      recording: await attachRemotely(remote, pid, { ...options, ...choices }),
    }));
  }

  async recordingStatus(id: string): Promise<RecordingStatus> {
    return this.recording(id).status();
  }

  async stopRecording(id: string): Promise<RecordingStatus> {
    await this.recording(id).stop();
    return this.recordingStatus(id);
  }

  async markSaved(id: string): Promise<RecordingStatus> {
    this.recording(id).markSaved();
    return this.recordingStatus(id);
  }

  async closeRecording(id: string): Promise<void> {
    const recording = this.recordings.get(id);
    // What was downloaded stays among the recent files until the server ends.
    if (!recording || recording.downloaded) return;
    this.recordings.delete(id);
    await this.track(recording.close());
  }

  recording(id: string): WindowRecording {
    const found = this.recordings.get(id);
    if (!found) throw new UserError('this recording was closed in another tab');
    return found;
  }

  /** Stops every recording. Those that nobody saved or gave up are kept; returns their paths. */
  async close(): Promise<string[]> {
    await this.cancelAttach();
    await Promise.allSettled([...this.pending, this.sources.named.close(), this.questions.close()]);
    const kept = await Promise.all(
      [...this.recordings.values()].map(async (recording) => {
        await recording.stop();
        if (recording.unsaved) return [recording.path];
        await recording.close();
        return [];
      }),
    );
    this.recordings.clear();
    return kept.flat();
  }

  private launch(title: string, command: string[], cwd?: string): Promise<RecordingStatus> {
    return this.record(title, async (options) => {
      const program = await Program.start(command, { ...options, cwd });
      return { recording: program.recording, program };
    });
  }

  private record(...how: Parameters<typeof WindowRecording.start>): Promise<RecordingStatus> {
    return this.track(
      WindowRecording.start(...how).then((recording) => {
        this.recordings.set(recording.id, recording);
        this.sources.named.add(recording.path);
        return recording.status();
      }),
    );
  }

  private track<Result>(work: Promise<Result>): Promise<Result> {
    this.pending.add(work);
    return work.finally(() => this.pending.delete(work));
  }
}
