import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { actorName, siteOf } from '../../core/model/names';
import { loadTrace } from '../../main/trace-file';
import { findPython, lacks } from '../support/needs';
import { record } from '../support/record';
import { sound } from '../support/trace';
import { scratch, startWeft, weft } from '../support/weft';

const python = findPython();
const program = (name: string) => join(import.meta.dirname, 'programs', name);

describe.concurrent('--last', () => {
  for (const [runtime, executable, script] of [
    ['Node', process.execPath, 'ticker.js'],
    ['Python', python!, 'ticker.py'],
  ]) {
    test.skipIf(lacks(runtime, executable))(
      `keeps the end of a ${runtime} run, with its names`,
      async () => {
        const { model, file } = await record([executable, program(script), '150'], {
          flags: ['--last', '1'],
        });
        expect(model.info.durationMs).toBeLessThanOrEqual(1000);
        expect(model.info.warnings).toEqual([]);
        const { periodic } = JSON.parse((await weft(['report', file, '--json'])).stdout);
        expect(periodic).toMatchObject([{ periodMs: 20, site: expect.stringContaining(script) }]);
        expect(periodic[0].ticks).toBeLessThanOrEqual(52);
      },
    );
  }

  test('with --until-stall saves the window around the first long stall', async () => {
    const file = join(scratch(), 't.weft');
    const flags = ['--last', '3', '--until-stall', '1200'];
    const run = startWeft([
      'record',
      '-o',
      file,
      ...flags,
      '--',
      process.execPath,
      program('stall.js'),
    ]);
    await run.printed(/waiting/);
    run.child.stdin.write('now');
    await run.printed(/stopped because a step kept an event loop over 1.20 s[^]*saved/);
    run.child.stdin.end();
    expect((await run.finished).status).toBe(0);

    const model = sound(await loadTrace(file));
    const { start, end } = model.holds;
    expect(model.info.durationMs).toBeLessThanOrEqual(3000);
    expect(Math.max(...end.map((time, hold) => time - start[hold]))).toBeGreaterThanOrEqual(1200);
    const tick = [...model.actors.name.keys()].find((actor) => actorName(model, actor) === 'tick')!;
    expect(siteOf(model, model.actors.stack[tick])).toMatch(/stall.js:2$/);
  });
});
