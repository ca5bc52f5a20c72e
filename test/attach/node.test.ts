import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sideListeners } from '../../main/attach/node/sockets';
import { readMachine } from '../../main/attach/system/machine';
import { readTarget } from '../../main/attach/system/target';
import { findNodeVersion, lacks } from '../support/needs';
import { scratch } from '../support/weft';
import { withoutNotices } from './busy-target';
import {
  attachTo,
  blamesHog,
  eventually,
  lacksLinux,
  lacksPtrace,
  program,
  recordUntil,
  run,
  type Running,
} from './support';

const SERVICE = program('service.cjs');
const INSPECTOR_URL = 'require("node:inspector").url()';
const listenersOf = ({ pid }: Running) => sideListeners(readTarget(readMachine(), pid)!);

async function expectUnharmed(target: Running): Promise<void> {
  const { status, stdout, stderr } = await target.end();
  expect({ status, stderr: withoutNotices(stderr) }).toEqual({ status: 7, stderr: '' });
  expect(stdout).not.toMatch(/spoken to|got the signal/);
}

describe.skipIf(lacksLinux)('attaching to Node', () => {
  for (const major of ['20', '22', '24']) {
    const node = findNodeVersion(major)!;
    describe.skipIf(lacks(`Node ${major}`, node))(major, () => {
      test('covers earlier intervals and workers, and closes the inspector at once', async () => {
        const target = await run([node, SERVICE, 'worker']);
        const recording = await attachTo(target.pid);
        await eventually(() => expect(listenersOf(target)).toHaveLength(1));
        const report = await recordUntil(recording, (report) => {
          blamesHog(report);
          expect(report.periodic).toContainEqual(
            expect.objectContaining({ name: 'workerBeat', periodMs: 40 }),
          );
        });
        expect(report).toMatchObject({ complete: true, warnings: [] });
        expect(JSON.stringify(report.tasks)).not.toContain('weft-attach');
        expect(await target.ask(`${INSPECTOR_URL} + process.debugPort`)).toBe('undefined9229');
        await expectUnharmed(target);
      });

      test('gets into a loop that is busy, and the inspector stays shut afterwards', async () => {
        const flag = join(scratch(), 'flag');
        const target = await run([node, SERVICE]);
        const stuck = `(function stuck() { console.log("spinning"); while (!require("fs").existsSync("${flag}")) spin(20); })()`;
        const freed = target.ask(stuck);
        await target.printed(/spinning/);
        const recording = await attachTo(target.pid);
        await eventually(() => expect(listenersOf(target)).toEqual([]));
        await recordUntil(recording, ({ findings }) => {
          const blocked = findings.find(({ kind }) => kind === 'loop-blocked');
          expect(blocked?.site).toMatch(/service\.cjs:\d+/);
        });
        writeFileSync(flag, '');
        await freed;
        await eventually(async () => expect(await target.ask(INSPECTOR_URL)).toBe('undefined'));
        await expectUnharmed(target);
      });

      test.skipIf(lacksPtrace)(
        'finds another port, and leaves the holder of the usual one alone',
        async () => {
          let connections = 0;
          const holder = createServer(() => connections++).listen(0, '127.0.0.1');
          onTestFinished(() => void holder.close());
          await once(holder, 'listening');
          const { port } = holder.address() as AddressInfo;
          const target = await run([node, `--inspect-port=${port}`, SERVICE]);
          expect((await attachTo(target.pid)).pids).toEqual([target.pid]);
          await eventually(async () =>
            expect(await target.ask(`${INSPECTOR_URL} + process.debugPort`)).toBe(
              `undefined${port}`,
            ),
          );
          expect(connections).toBe(0);
          await expectUnharmed(target);
        },
      );

      test.skipIf(lacksPtrace)('sends no SIGUSR1 to a program that has a use for it', async () => {
        const target = await run([node, SERVICE, 'own-signal']);
        await expect(attachTo(target.pid)).rejects.toThrow(/uses SIGUSR1.*--inspect=/);
        await expectUnharmed(target);
      });
    });
  }

  test.for([
    ['a flag', ['--inspect=127.0.0.1:0', SERVICE]],
    ['the program', [SERVICE, 'open']],
    ['a program that has no handler for SIGUSR1', [SERVICE, 'open', 'no-handler']],
  ] as const)('uses an inspector opened by %s, and leaves it open', async ([, args]) => {
    const target = await run([process.execPath, ...args]);
    const url = await target.ask(INSPECTOR_URL);
    await recordUntil(await attachTo(target.pid), blamesHog);
    expect(await target.ask(INSPECTOR_URL)).toBe(url);
    await expectUnharmed(target);
  });

  test('sends no SIGUSR1 that would kill', async () => {
    const target = await run([process.execPath, SERVICE, 'no-handler']);
    await expect(attachTo(target.pid)).rejects.toThrow('no handler for SIGUSR1');
    await expectUnharmed(target);
  });

  test('uses the port that the program has chosen, and leaves it chosen', async () => {
    const target = await run([process.execPath, SERVICE]);
    const spare = createServer().listen(0, '127.0.0.1');
    await once(spare, 'listening');
    const { port } = spare.address() as AddressInfo;
    await once(spare.close(), 'close');
    await target.ask(`(process.debugPort = ${port})`);
    expect((await attachTo(target.pid)).pids).toEqual([target.pid]);
    await eventually(async () =>
      expect(await target.ask(`${INSPECTOR_URL} + process.debugPort`)).toBe(`undefined${port}`),
    );
    await expectUnharmed(target);
  });
});
