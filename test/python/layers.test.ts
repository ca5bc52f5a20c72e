import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { sourceFiles } from '../../main/capture/python-native';
import { lacks, onPath, ROOT } from '../support/needs';
import { scratch } from '../support/weft';

const AGENT = join(ROOT, 'instrument', 'native', 'agent');
const FILES = sourceFiles(AGENT);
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

/** From the linker's symbols, since a header may declare what another unit defines. */
function calls(): Use[] {
  const folder = scratch();
  const symbols = FILES.filter((file) => file.endsWith('.c')).flatMap((file) => {
    const object = join(folder, `${basename(file)}.o`);
    execFileSync('cc', ['-D_GNU_SOURCE', `-I${AGENT}`, '-c', file, '-o', object]);
    const lines = execFileSync('nm', ['-gP', object], { encoding: 'utf8' }).trim().split('\n');
    return lines.map((line) => line.split(' ')).map(([name, type]) => ({ file, name, type }));
  });
  const defined = symbols.filter(({ type }) => type !== 'U' && type !== 'w');
  const homes = new Map(defined.map(({ name, file }) => [name, unitOf(file)]));
  return symbols.flatMap(({ file, name }): Use[] =>
    homes.has(name) ? [[unitOf(file), homes.get(name)!]] : [],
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

test.skipIf(lacks('a C compiler', onPath('cc')))('includes and calls go one way: down', () => {
  const uses = [...includes(), ...calls()].filter(([user, used]) => user !== used);
  expect(uses).toContainEqual(['control/module', 'probes/primitives']);
  expect(uses.filter(([user, used]) => layerOf(used) < layerOf(user))).toEqual([]);
  expect(onCycles(uses)).toEqual([]);
  expect(onCycles([...uses, ['state/tasks', 'state/awaits']])).not.toEqual([]);
});
