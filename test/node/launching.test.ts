import {
  copyFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { Feature } from '../../core/format/vocabulary';
import { loadTrace } from '../../main/trace-file';
import { lacks, onPath, ROOT } from '../support/needs';
import { scratch, start } from '../support/weft';
import { factsOf, hottestLine, observe, type Observed, onEachNode, program, where } from './facts';

const TSX = join(ROOT, 'node_modules', 'tsx', 'dist', 'cli.mjs');
const SCRIPT = 'setTimeout(function fired() { console.log(globalThis.preloaded) })';

function expectOriginalLines({ samples, actors }: Observed) {
  expect(where(actors, { name: 'spin' })).toMatchObject([{ at: 'armed' }]);
  expect(hottestLine(samples.filter(({ at }) => !/^node:|node_modules/.test(at ?? '')))).toBe(
    'spin',
  );
}

const launchers = ({ model }: Observed) =>
  model.processes.map(({ features }) => (features & Feature.Launcher) !== 0);

onEachNode('launching', (node) => {
  test('through tsx gives the lines of the TypeScript', async () => {
    const run = await observe([node, TSX, program('typed.ts')]);
    expectOriginalLines(run);
    expect(launchers(run)).toEqual([true, false]);
  });
});

test("the agent's compiled code is kept, and made anew if it is damaged", async () => {
  const env = { ...process.env, XDG_CACHE_HOME: join(scratch(), 'not there yet') };
  const folder = join(env.XDG_CACHE_HOME, 'weft');
  const run = async () => {
    const { actors, slices } = await observe([process.execPath, '-e', SCRIPT], { env });
    expect([where(actors, { name: 'fired' }).length, slices]).toEqual([1, []]);
    const path = join(
      folder,
      readdirSync(folder).find((name) => name.startsWith('node-agent'))!,
    );
    return { path, inode: statSync(path).ino, size: statSync(path).size };
  };
  const first = await run();
  expect(await run()).toEqual(first);
  writeFileSync(first.path, readFileSync(first.path).fill(0xff, 5000, 6000));
  expect((await run()).inode).not.toBe(first.inode);
});

test.each(['linked', 'inline'] as const)('a %s source map is followed', async (sourcemap) => {
  const folder = scratch();
  copyFileSync(program('typed.ts'), join(folder, 'typed.ts'));
  const outfile = join(folder, 'built', 'typed.mjs');
  await build({
    entryPoints: [join(folder, 'typed.ts')],
    outfile,
    sourcemap,
    minifyWhitespace: true,
  });
  expectOriginalLines(await observe([process.execPath, outfile]));
});

test.skipIf(lacks('npm', onPath('npm')))('npm run does not crowd the view', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ scripts: { go: 'node app.js' } }));
  writeFileSync(join(cwd, 'app.js'), SCRIPT);
  const run = await observe(['npm', 'run', '--no-update-notifier', 'go'], { cwd });
  expect(launchers(run)).toEqual([true, false]);
  expect(where(run.actors, { name: 'fired' })).toHaveLength(1);
  expect(run.actors.length).toBeLessThan(8);
});

test('paths with spaces and quotes, and an existing NODE_OPTIONS', async () => {
  const cwd = join(scratch(), 'my "new" app');
  mkdirSync(cwd);
  cpSync(join(ROOT, 'dist'), join(cwd, 'weft copy', 'dist'), { recursive: true });
  writeFileSync(join(cwd, 'first.cjs'), 'globalThis.preloaded = "yes"');
  writeFileSync(join(cwd, 'the app.mjs'), SCRIPT);
  const env = { ...process.env, NODE_OPTIONS: '--require ./first.cjs' };
  const weft = [process.execPath, 'weft copy/dist/cli.cjs', 'record', '-o', 'trace.weft', '--'];
  const { stdout } = await start([...weft, process.execPath, 'the app.mjs'], { cwd, env }).finished;
  expect(stdout).toBe('yes\n');
  const { actors } = factsOf(await loadTrace(join(cwd, 'trace.weft')));
  expect(where(actors, { name: 'fired' })).toMatchObject([{ at: join(cwd, 'the app.mjs:1') }]);
});
