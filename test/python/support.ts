import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import type { Model } from '../../core/model/model';
import {
  actorName,
  baseName,
  framesOf,
  resourceName,
  siteOf,
  textOf,
} from '../../core/model/names';
import { NONE } from '../../core/model/table';
import { findPython, findPythonVersion, lacks, LATE_3_13 } from '../support/needs';

export const VERSIONS = ['3.8', '3.9', '3.10', '3.11', '3.12', '3.13', LATE_3_13, '3.14', '3.15'];
export const PYTHON = findPython();
export const PURE = { ...process.env, WEFT_PYTHON_PURE: '1' };

export function program(name: string): string {
  return join(import.meta.dirname, 'programs', name);
}

/** Describes the same tests once for each supported CPython. */
export function onEachPython(
  body: (python: string, minor: number) => void,
  versions = VERSIONS,
): void {
  for (const version of versions) {
    const python = findPythonVersion(version);
    describe.skipIf(lacks(`Python ${version}`, python))(`Python ${version}`, () =>
      body(python!, parseInt(version.slice(2))),
    );
  }
}

/** The `file:line` that a program marks with `# line: label`. */
export function marked(file: string, label: string): string {
  const lines = readFileSync(file, 'utf8').split('\n');
  const at = lines.findIndex((line) => line.endsWith(`# line: ${label}`));
  if (at < 0) throw new Error(`${file} marks no line ${label}`);
  return `${baseName(file)}:${at + 1}`;
}

export function rowsOf(table: { readonly length: number }): number[] {
  return Array.from({ length: table.length }, (_, row) => row);
}

function namer(model: Model) {
  return {
    actor: (row: number) => (row === NONE ? undefined : actorName(model, row)),
    resource: (row: number) => (row === NONE ? undefined : resourceName(model, row)),
    site: (stack: number) => baseName(siteOf(model, stack) ?? ''),
  };
}

/** The names of a stack's functions, innermost first. */
export function functionsOf(model: Model, stack: number): string[] {
  return framesOf(model, stack).map((frame) => textOf(model, model.frames.name[frame]));
}

// The tables as lists of plain objects with names in place of rows, to match against.

export function waitsOf(model: Model) {
  const { waits } = model;
  const name = namer(model);
  return rowsOf(waits).map((row) => ({
    actor: name.actor(waits.actor[row]),
    kind: waits.kind[row],
    reason: waits.reason[row],
    resource: name.resource(waits.resource[row]),
    target: name.actor(waits.target[row]),
    waker: name.actor(waits.waker[row]),
    site: name.site(waits.stack[row]),
    outcome: waits.outcome[row],
    timeout: waits.timeout[row],
    peer: textOf(model, waits.peer[row]),
    peerKind: waits.peerKind[row],
    channel: waits.channel[row],
    start: waits.start[row],
    ms: waits.end[row] - waits.start[row],
  }));
}

export function holdsOf(model: Model) {
  const { holds } = model;
  const name = namer(model);
  return rowsOf(holds).map((row) => ({
    actor: name.actor(holds.actor[row]),
    resource: name.resource(holds.resource[row]),
    waker: name.actor(holds.waker[row]),
    site: name.site(holds.stack[row]),
    stack: holds.stack[row],
    flags: holds.flags[row],
    start: holds.start[row],
    ms: holds.end[row] - holds.start[row],
  }));
}

export function actorsOf(model: Model) {
  const { actors } = model;
  const name = namer(model);
  return rowsOf(actors).map((row) => ({
    name: name.actor(row),
    kind: actors.kind[row],
    process: model.processes[actors.process[row]].name,
    parent: name.actor(actors.parent[row]),
    site: name.site(actors.stack[row]),
    outcome: actors.outcome[row],
    error: textOf(model, actors.error[row]),
  }));
}

/** Like `onEachPython`, for the native agent on all versions and the pure one on the ends. */
export function onEachAgent(
  body: (python: string, env: NodeJS.ProcessEnv, isNative: boolean, minor: number) => void,
): void {
  describe('native', () => onEachPython((python, minor) => body(python, process.env, true, minor)));
  describe('pure', () =>
    onEachPython((python, minor) => body(python, PURE, false, minor), ['3.8', '3.13', '3.15']));
}

/** A Python that has these packages. Debian installs them for its own. */
export function pythonWith(...packages: string[]): string | undefined {
  const probe = `import importlib.util as u; assert all(map(u.find_spec, ${JSON.stringify(packages)}))`;
  const has = (python?: string) => python && spawnSync(python, ['-c', probe]).status === 0;
  return [PYTHON, '/usr/bin/python3'].find(has);
}

/** Asserts that some row has these fields, and shows only the rows like it if none does. */
export function expectRow<Row extends object>(rows: readonly Row[], fields: Partial<Row>): Row {
  const entries = Object.entries(fields) as [keyof Row, unknown][];
  const alike = rows.filter((row) => row[entries[0][0]] === entries[0][1]);
  const found = alike.find((row) => entries.every(([name, value]) => row[name] === value));
  const shown = alike.map((row) => entries.map(([name]) => String(row[name])).join(' | '));
  expect(
    found,
    `${JSON.stringify(fields)} among:\n${[...new Set(shown)].join('\n')}\n`,
  ).toBeDefined();
  return found!;
}
