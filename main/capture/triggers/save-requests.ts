/**
 * How `weft save` reaches a flight recorder. Signals will not do: `record` passes them on to the
 * program, and Windows has none. So the recorder has a private folder with a card that says who it
 * is. A command leaves an empty `PID.ask` there, and the recorder answers with `PID.answer`.
 */
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { POLL_MS } from '../../../core/format/ring';
import { UserError } from '../../../core/user-error';
import { isAlive } from '../is-alive';
import {
  makePrivateFolder,
  ownFolders,
  removeSessionFile,
  type SessionFolder,
} from '../session-folder';

const CARD_FILE = 'card.json';
const ASK = '.ask';
const ANSWER = '.answer';
/** A recorder looks ten times a second, but may have a long save to finish first. */
const PATIENCE_MS = 60_000;

export interface Card {
  readonly title: string;
  /** The recorder's process. */
  readonly recorder: number;
  /** The processes that it records. */
  readonly pids: readonly number[];
}

export interface Answer {
  readonly isSaved: boolean;
  readonly sentence: string;
  /** Absolute. Undefined if nothing was saved on this machine. */
  readonly path?: string;
}

/** A reader sees all of it or nothing. */
function publish(path: string, value: Card | Answer): void {
  writeFileSync(`${path}.part`, JSON.stringify(value));
  renameSync(`${path}.part`, path);
}

/** The recorder's end. Its folder may be cleaned away at any time, which must not end the recording. */
export class SaveRequests {
  private folder: SessionFolder | undefined;
  private shownPids: string | undefined;

  constructor(private readonly title: string) {}

  /** The requests that have come since the last call, each as the function that answers it. */
  take(pids: readonly number[]): ((answer: Answer) => void)[] {
    try {
      if (!this.folder || !existsSync(this.folder.path)) this.folder = makePrivateFolder();
      const { path } = this.folder;
      const names = readdirSync(path);
      if (!names.includes(CARD_FILE) || this.shownPids !== String(pids)) {
        publish(join(path, CARD_FILE), { title: this.title, recorder: process.pid, pids });
        this.shownPids = String(pids);
      }
      return names
        .filter((name) => name.endsWith(ASK))
        .map((name) => this.accept(join(path, name)));
    } catch {
      return [];
    }
  }

  close(): void {
    this.folder?.remove();
  }

  private accept(ask: string): (answer: Answer) => void {
    removeSessionFile(ask);
    return (answer) => {
      try {
        publish(ask.slice(0, -ASK.length) + ANSWER, answer);
      } catch {
        // The folder is gone, which the command finds out too.
      }
    };
  }
}

export interface FlightRecorder extends Card {
  readonly folder: string;
}

/** Those of this user that are running now. */
export function findFlightRecorders(): FlightRecorder[] {
  return ownFolders().flatMap((folder) => {
    try {
      const card: Card = JSON.parse(readFileSync(join(folder, CARD_FILE), 'utf8'));
      return isAlive(card.recorder) ? [{ ...card, folder }] : [];
    } catch {
      // It is a folder of rings, or has just been removed.
      return [];
    }
  });
}

export async function askToSave({ folder, recorder }: FlightRecorder): Promise<Answer> {
  const stem = join(folder, String(process.pid));
  const ended = new UserError('the recording has ended; its last window goes to its own file');
  try {
    writeFileSync(stem + ASK, '');
    for (let waited = 0; waited < PATIENCE_MS; waited += POLL_MS) {
      if (existsSync(stem + ANSWER)) return JSON.parse(readFileSync(stem + ANSWER, 'utf8'));
      if (!existsSync(folder) || !isAlive(recorder)) throw ended;
      await sleep(POLL_MS);
    }
    throw new UserError(`the recorder, process ${recorder}, does not answer; is it suspended?`);
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? ended : error;
  } finally {
    for (const ending of [ASK, ANSWER]) removeSessionFile(stem + ending);
  }
}
