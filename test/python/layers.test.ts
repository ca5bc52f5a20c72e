import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { filesIn, NATIVE_SOURCES } from '../../scripts/compile-c';

const AGENT = join(NATIVE_SOURCES, 'agent');
const FILES = filesIn('agent', /\.[ch]$/).map((file) => join(NATIVE_SOURCES, file));
/** From the top down, as the table in the agent's README lists them. */
const LAYERS = [...readFileSync(join(AGENT, 'README.md'), 'utf8').matchAll(/^\| `(\w+)\/`/gm)].map(
  ([, folder]) => folder,
);

/** A unit is a C file together with its header, such as `state/tasks`. */
type Use = readonly [user: string, used: string];

const unitOf = (file: string): string => relative(AGENT, file).slice(0, -2);
const layerOf = (unit: string): number => LAYERS.indexOf(unit.split('/')[0]);

function includes(): Use[] {
  return FILES.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/^#include "(.*)\.h"/gm)].map(([, header]): Use => [
      unitOf(file),
      header,
    ]),
  );
}

/** By the names in the code, since a header may declare what another unit defines. */
function calls(): Use[] {
  const sources = FILES.filter((file) => file.endsWith('.c')).map((file) => {
    const code = readFileSync(file, 'utf8');
    const names = (pattern: RegExp): string[] =>
      [...code.matchAll(pattern)].map(([, name]) => name);
    return {
      unit: unitOf(file),
      exported: names(/^(?!static)\w[^(=\n]*?[ *](\w+)\(/gm),
      own: new Set(names(/^static .*?(\w+)\((?!\()/gm)),
      called: names(/[^.>\w](\w+)\(/g),
    };
  });
  const homes = new Map(
    sources.flatMap(({ unit, exported }) => exported.map((name) => [name, unit])),
  );
  return sources.flatMap(({ unit, own, called }) =>
    called
      .filter((name) => homes.has(name) && !own.has(name))
      .map((name): Use => [unit, homes.get(name)!]),
  );
}

/** Strips the uses that begin or end a chain, until only those on a cycle are left. */
function onCycles(uses: readonly Use[]): readonly Use[] {
  const users = new Set(uses.map(([user]) => user));
  const useds = new Set(uses.map(([, used]) => used));
  const rest = uses.filter(([user, used]) => users.has(used) && useds.has(user));
  return rest.length === uses.length ? rest : onCycles(rest);
}

test('every file is in a layer', () => {
  expect(FILES.map(unitOf).filter((unit) => layerOf(unit) < 0)).toEqual([]);
});

test('includes and calls go one way: down', () => {
  const uses = [...includes(), ...calls()].filter(([user, used]) => user !== used);
  expect(calls()).toContainEqual(['state/awaits', 'state/tasks']);
  expect(uses.filter(([user, used]) => layerOf(used) < layerOf(user))).toEqual([]);
  expect(onCycles(uses)).toEqual([]);
  expect(onCycles([...uses, ['state/tasks', 'state/awaits']])).not.toEqual([]);
});
