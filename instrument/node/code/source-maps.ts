/** Finds where generated code came from. Done in the target, since tsx keeps its maps in memory. */
import { readFileSync } from 'node:fs';
import { findSourceMap, SourceMap, type SourceMapping } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { unobserved } from '../unobserved';

export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

interface LoadedMap {
  readonly map: SourceMap;
  /** What its sources are relative to. */
  readonly base: URL;
}

/** Reading a larger map would itself block the loop for a noticeable time. */
const MAX_MAP_BYTES = 16 << 20;
const MARKER = '//# sourceMappingURL=';

// Taken now, because the program may replace it with a mock.
const read = readFileSync;
const maps = new Map<string, LoadedMap | undefined>();

export function toPath(script: string): string {
  return script.startsWith('file:///') ? fileURLToPath(script) : script;
}

/** A script's URL may be its whole source, or hold a password or a query. */
export function withoutValues(script: string): string {
  if (script.startsWith('data:')) return 'data:';
  return /^\w{2,}:\/\//.test(script)
    ? script.replace(/[?#;].*/s, '').replace(/\/\/[^/]*@/, '//')
    : script;
}

function readMap(file: string): LoadedMap | undefined {
  const code = read(file);
  const marker = code.lastIndexOf(MARKER);
  const link = /^(\S+)\s*$/.exec(marker < 0 ? '' : code.toString('utf8', marker + MARKER.length));
  if (!link) return undefined;
  const isInline = link[1].startsWith('data:');
  const base = new URL(isInline ? '' : link[1], pathToFileURL(file));
  const json = isInline ? Buffer.from(link[1].split(',')[1], 'base64') : read(base);
  if (json.length > MAX_MAP_BYTES) return undefined;
  const payload = JSON.parse(json.toString());
  const root = payload.sourceRoot ? payload.sourceRoot.replace(/\/?$/, '/') : '';
  return { map: new SourceMap(payload), base: new URL(root, base) };
}

function loadMap(script: string): LoadedMap | undefined {
  const file = toPath(script);
  // The lines of installed packages are not worth reading their files a second time.
  if (!isAbsolute(file) || file.includes('node_modules')) return undefined;
  const map = findSourceMap(script);
  return map ? { map, base: pathToFileURL(file) } : unobserved(() => readMap(file));
}

/** Lines and columns count from 1. A place without a column is left as it is. */
export function originalPosition(script: string, line: number, column: number): Position {
  try {
    if (!maps.has(script)) maps.set(script, undefined).set(script, loadMap(script));
    const loaded = maps.get(script);
    const entry: Partial<SourceMapping> = loaded?.map.findEntry(line - 1, column - 1) ?? {};
    if (!loaded || !entry.originalSource || column === 0) {
      return { file: toPath(script), line, column };
    }
    return {
      file: toPath(new URL(entry.originalSource, loaded.base).href),
      line: (entry.originalLine ?? -1) + 1,
      column: (entry.originalColumn ?? -1) + 1,
    };
  } catch {
    // A missing or broken map leaves the position in the generated code, which is still true.
    return { file: script.replace(/^file:\/\//, ''), line, column };
  }
}
