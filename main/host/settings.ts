/** The little that Weft remembers between runs. Losing it must never stop anything. */
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type * as z from 'zod/mini';

export interface Setting<T> {
  /** Undefined if it was never written, or is damaged. */
  read(): T | undefined;
  write(value: T): void;
}

export function settingsFolder(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  const own = process.platform === 'darwin' ? 'Library/Application Support' : '.config';
  return join(XDG_CONFIG_HOME || APPDATA || join(homedir(), own), 'weft');
}

export function setting<T>(name: string, schema: z.ZodMiniType<T>): Setting<T> {
  const path = () => join(settingsFolder(), `${name}.json`);
  return {
    read() {
      try {
        return schema.parse(JSON.parse(readFileSync(path(), 'utf8')));
      } catch {
        return undefined;
      }
    },
    write(value) {
      // Another Weft may read it at any moment.
      const draft = `${path()}.${process.pid}`;
      try {
        mkdirSync(settingsFolder(), { recursive: true, mode: 0o700 });
        writeFileSync(draft, JSON.stringify(value), { mode: 0o600 });
        renameSync(draft, path());
      } catch {
        // A read-only or full home: Weft works the same, and only forgets.
      }
    },
  };
}
