/** Recent files and commands, shared by every window and browser tab of one user. */
import { EventEmitter } from 'node:events';
import { homedir } from 'node:os';
import { basename, dirname, sep } from 'node:path';
import * as z from 'zod/mini';
import type { CommandToRecord, RecentFile } from '../../renderer/host';
import { readableSize } from './host-file';
import { setting } from './settings';

const KEPT = 12;

export const COMMAND_TO_RECORD = z.object({ commandLine: z.string(), folder: z.string() });

const files = setting('files', z.array(z.object({ path: z.string(), openedAt: z.number() })));
const commands = setting('commands', z.array(COMMAND_TO_RECORD));

/** Emits `change` when this process changes the recent files. */
export const recentFileEvents = new EventEmitter();

export function withTilde(path: string): string {
  const home = homedir();
  const inHome = process.platform !== 'win32' && (path + sep).startsWith(home + sep);
  return inHome ? `~${path.slice(home.length)}` : path;
}

/** Newest first, without those that are gone for now. */
export async function recentFiles(): Promise<RecentFile[]> {
  const found = await Promise.all(
    (files.read() ?? []).map(async ({ path, openedAt }) => {
      const size = await readableSize(path).catch(() => undefined);
      const folder = withTilde(dirname(path));
      return size === undefined ? [] : [{ name: basename(path), path, folder, size, openedAt }];
    }),
  );
  return found.flat();
}

export function isRecentFile(path: string): boolean {
  return files.read()?.some((file) => file.path === path) ?? false;
}

export function rememberFile(path: string): void {
  writeFiles([{ path, openedAt: Date.now() }, ...filesOtherThan(path)]);
}

export function forgetFile(path: string): void {
  writeFiles(filesOtherThan(path));
}

export function forgetAllFiles(): void {
  writeFiles([]);
}

function filesOtherThan(path: string): { path: string; openedAt: number }[] {
  return (files.read() ?? []).filter((file) => file.path !== path);
}

function writeFiles(list: readonly { path: string; openedAt: number }[]): void {
  files.write(list.slice(0, KEPT));
  recentFileEvents.emit('change');
}

export function recentCommands(): CommandToRecord[] {
  return commands.read() ?? [];
}

export function rememberCommand(command: CommandToRecord): void {
  const others = recentCommands().filter((other) => other.commandLine !== command.commandLine);
  commands.write([command, ...others].slice(0, KEPT));
}
