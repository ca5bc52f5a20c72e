/** What the native parts ask of a C library, and what Weft says when they are missing. */
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Ability } from '../../main/doctor/abilities';
import {
  NATIVE_PARTS,
  NODE_ADDON,
  pathOfPart,
  type System,
  THIS_SYSTEM,
} from '../../main/native-parts';
import { loadTrace } from '../../main/trace-file';
import { findPython, lacks, onPath } from '../support/needs';
import { record } from '../support/record';
import { scratch, start } from '../support/weft';
import { copyOfWeft } from './mirror';

const OLDEST_GLIBC = '2.28';
const GLIBC: [System, string][] = [
  ['linux-x64', '/lib/x86_64-linux-gnu/libc.so.6'],
  ['linux-arm64', '/usr/aarch64-linux-gnu/lib/libc.so.6'],
];
const MUSL = '/lib/ld-musl-x86_64.so.1';
const FROM_THE_RUNTIME = /^(_?Py|napi_|node_api_|uv_)/;
/** Their oldest versions are other code than the newest, and do the same. */
const SAME_IN_EFFECT = ['memcpy'];

const isOlder = (a: string, b: string) => a.localeCompare(b, 'en', { numeric: true }) < 0;

function symbolsOf(file: string) {
  const table = execFileSync('readelf', ['-W', '--dyn-syms', file], { encoding: 'utf8' });
  const rows = table.matchAll(
    /^ *\d+: (\w+) +\w+ \w+ +(\w+) +\w+ +(\w+) (\w+)(?:@+GLIBC_(\S+))?/gm,
  );
  return [...rows].map(([, address, binding, section, name, version]) => {
    return { name, version, address, isNeeded: section === 'UND' && binding !== 'WEAK' };
  });
}

describe.each(GLIBC)('for %s', (system, glibc) => {
  const parts = NATIVE_PARTS.filter(({ systems }) => systems.includes(system));
  const hasAll = [glibc, MUSL, ...parts.map((part) => pathOfPart(part, system))].every(existsSync);

  test.skipIf(lacks(`musl, and a build for ${system}`, hasAll && onPath('readelf'))).each(parts)(
    `$title calls only what musl and glibc ${OLDEST_GLIBC} have`,
    (part) => {
      const [inGlibc, inMusl] = [symbolsOf(glibc), symbolsOf(MUSL).map(({ name }) => name)];
      const needed = symbolsOf(pathOfPart(part, system)).filter(
        ({ name, isNeeded }) => isNeeded && !FROM_THE_RUNTIME.test(name),
      );
      expect(needed.length).toBeGreaterThan(3);
      const faults = needed.flatMap(({ name, version }) => {
        const all = inGlibc.filter((each) => each.name === name);
        const usable = all.filter((each) => (version ?? each.version) === each.version);
        if (!inMusl.includes(name)) return `musl lacks ${name}`;
        if (usable.every((each) => isOlder(OLDEST_GLIBC, each.version)))
          return `${name} is too new`;
        // Asked for no version, glibc gives its oldest.
        const differs = new Set(usable.map(({ address }) => address)).size > 1;
        return differs && !SAME_IN_EFFECT.includes(name) ? `${name} has an obsolete version` : [];
      });
      expect(faults).toEqual([]);
    },
  );
});

describe.skipIf(lacks('Linux and Python', process.platform === 'linux' && findPython()))(
  'a copy without its native parts',
  () => {
    const [dist, tools, cache] = [copyOfWeft(), scratch(), scratch()];
    const env = { ...process.env, PATH: `${tools}:${process.env.PATH}`, XDG_CACHE_HOME: cache };
    const weft = (...args: string[]) =>
      start([process.execPath, join(dist, 'cli.cjs'), ...args], { env }).finished;
    const warningsOf = async (...command: string[]) => {
      const file = join(scratch(), 'trace.weft');
      expect((await weft('record', '-o', file, '--', ...command)).status).toBe(0);
      expect(readdirSync(cache), 'no compiler is run').not.toContain('compiled');
      return (await loadTrace(file)).info.warnings;
    };
    beforeAll(() => {
      for (const part of NATIVE_PARTS) rmSync(join(dist, part.file(THIS_SYSTEM)), { force: true });
      writeFileSync(join(tools, 'cc'), `#!/bin/sh\ntouch ${cache}/compiled`, { mode: 0o755 });
    });

    test('records, and each trace says what is lost and why', async () => {
      expect(await warningsOf(process.execPath, '-e', '0')).toEqual([
        expect.stringMatching(`^CPU times.* because this copy of Weft has none for ${THIS_SYSTEM}`),
      ]);
      const nested =
        'import os, sys; os.system(sys.executable + " -I -c \'import time; time.sleep(1)\'")';
      expect(await warningsOf(findPython()!, '-c', nested)).toEqual(
        expect.arrayContaining([
          expect.stringMatching(`^GIL data is absent.* without a C compiler for ${THIS_SYSTEM}`),
          expect.stringContaining('-I, which takes a native starter'),
        ]),
      );
    });

    test('is told by doctor, which says "yes" to none of it', async () => {
      const abilities: Ability[] = JSON.parse((await weft('doctor', '--json')).stdout);
      const verdicts = Object.fromEntries(abilities.map(({ name, works }) => [name, works]));
      expect(verdicts).toMatchObject({
        'Record Node': 'partly',
        'Record Python': 'partly',
        'Attach to Node': 'partly',
        'Attach to Python': 'no',
        'Native parts': 'no',
      });
      const { detail } = abilities.find(({ name }) => name === 'Native parts')!;
      expect(detail.match(/Without the/g)).toHaveLength(4);
    });

    test("gives the loader's reason for an addon that does not load", async () => {
      writeFileSync(join(dist, NODE_ADDON.file(THIS_SYSTEM)), 'not a library');
      expect(await warningsOf(process.execPath, '-e', '0')).toEqual([
        expect.stringMatching(/because it could not be loaded \(.*\.node/),
      ]);
    });
  },
);

test.runIf(process.platform === 'linux')('the trace says what a newer V8 costs', async () => {
  const pretence = join(scratch(), 'newer.cjs');
  writeFileSync(pretence, `Object.defineProperty(process.versions, 'v8', { value: '99.0' });`);
  const script = `NODE_OPTIONS="--require ${pretence} $NODE_OPTIONS" exec "$0" -e 0`;
  const { model } = await record(['sh', '-c', script, process.execPath]);
  expect(model.info.warnings).toEqual([
    expect.stringContaining('V8 is newer than the addon knows'),
  ]);
});
