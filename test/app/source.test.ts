import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, expect, test, vi } from 'vitest';
import { openInEditor } from '../../main/host/editor';
import { localPath, readSource } from '../../main/host/source';
import { scratch } from '../support/weft';
import { fileWith, PATIENT } from './fixtures';

afterEach(() => void vi.unstubAllEnvs());

const numbered = Array.from({ length: 100 }, (_, index) => `line ${index + 1}`);

test('gives the lines around the one asked for', async () => {
  const file = fileWith('app.py', `\ufeff${numbered.join('\r\n')}\r\n`);
  expect(await readSource(file, 50)).toMatchObject({
    firstLine: 30,
    lines: numbered.slice(29, 70),
  });
  expect(await readSource(file, 1)).toMatchObject({ firstLine: 1, lines: numbered.slice(0, 21) });
  expect((await readSource(pathToFileURL(file).href, 100)).lines.at(-1)).toBe('line 100');
  await expect(readSource(file, 101)).rejects.toThrow('not the one that was recorded');
});

test('shows a script that has no ending, and shortens minified lines', async () => {
  const script = fileWith('manage', `#!/usr/bin/env python3\n${'x'.repeat(9000)}`, 0o755);
  expect((await readSource(script, 2)).lines[1]).toBe(`${'x'.repeat(400)}…`);
});

test('neither reads nor edits what is not source code, whatever a trace calls it', async () => {
  const secret = fileWith('id_test', 'secret');
  const [link, pipe, folder] = ['link.py', 'pipe.py', 'folder.js'].map((name) =>
    join(scratch(), name),
  );
  symlinkSync(secret, link);
  execFileSync('mkfifo', [pipe]);
  mkdirSync(folder);
  const others = [
    fileWith('.env', 'KEY=1'),
    fileWith('keys.json', '{}'),
    fileWith('notes', '#!/usr/bin/env node'),
    fileWith('notes.txt', '#!/usr/bin/env node', 0o755),
  ];
  for (const use of [readSource, openInEditor]) {
    for (const file of [secret, link, pipe, folder, ...others]) {
      await expect(use(file, 1), file).rejects.toThrow('not source code');
    }
    const code = fileWith('app.py', 'pass');
    for (const file of [
      '',
      'node:fs',
      '<string>',
      `/${code}`,
      relative('.', code),
      `${code}\0`,
      'file:///a%2Fb.py',
    ]) {
      await expect(use(file, 1), file).rejects.toThrow('not on this machine');
    }
  }
});

test('a name that would make the system call another machine is refused before any look at it', () => {
  const remote = ['/net/host/a.py', '/tmp/../net/host/a.py', '/afs/cell/a.py', '//host/share/a.py'];
  for (const file of [...remote, '/proc/self/root/net/host/a.py', 'file:///net/host/a.py'])
    expect(localPath(file), file).toBeUndefined();
  expect(localPath('/net/host/../../srv/a.py')).toBe('/srv/a.py');
  vi.stubEnv('HOME', '/net/host/me');
  expect(localPath('/net/host/a.py')).toBe('/net/host/a.py');
  expect(localPath('/net/hos/a.py')).toBeUndefined();
});

test('hands the editor the name and line as plain arguments', async () => {
  const log = join(scratch(), 'arguments');
  vi.stubEnv('LAUNCH_EDITOR', fileWith('code', `#!/bin/sh\nprintf '%s\\n' "$@" > ${log}`, 0o755));
  const file = fileWith('a $(b); `c` & "d".py', 'pass');
  await openInEditor(file, 7);
  await expect
    .poll(() => existsSync(log) && readFileSync(log, 'utf8'), PATIENT)
    .toContain(`-g\n${file}:7:1\n`);
});

test('says so when the editor needs a terminal', async () => {
  vi.stubEnv('LAUNCH_EDITOR', 'vim');
  await expect(openInEditor(fileWith('app.py', ''), 1)).rejects.toThrow('vim needs a terminal');
});

async function coloredIn(name: string, text: string, line: number): Promise<string[]> {
  const { firstLine, lines, tokens } = await readSource(fileWith(name, text, 0o755), line);
  const at = line - firstLine;
  return (tokens[at] ?? []).map(({ from, to, kind }) => `${kind} ${lines[at].slice(from, to)}`);
}

test('colours by language, and knows a string that began before the lines that it gives', async () => {
  const python = `"""${'\r\nif'.repeat(60)}\r\n"""\r\nif '😀' in x: # 1`;
  expect(await coloredIn('a.py', python, 50)).toEqual(['string if']);
  expect(await coloredIn('a.py', python, 63)).toEqual([
    'keyword if',
    "string '😀'",
    'keyword in',
    'comment # 1',
  ]);
  expect(await coloredIn('run', '#!/usr/bin/env node\nawait go(2) // a', 2)).toEqual([
    'keyword await',
    'function go',
    'number 2',
    'comment // a',
  ]);
  expect(await coloredIn('a.rb', 'if 1', 1)).toEqual([]);
});

test('a file that is too large or too slow to colour is shown plain', async () => {
  expect(await coloredIn('large.py', 'pass\n'.repeat(200_000), 1)).toEqual([]);
  expect(await coloredIn('slow.js', `if\n${'=/['.repeat(99_000)}`, 1)).toEqual([]);
});
