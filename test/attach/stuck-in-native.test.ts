import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isReading } from '../../main/attach/node/main-thread';
import { sideListeners } from '../../main/attach/node/sockets';
import { readMachine } from '../../main/attach/system/machine';
import { readText } from '../../main/attach/system/proc';
import { readTarget } from '../../main/attach/system/target';
import { scratch, startWeft } from '../support/weft';
import { countOf, withoutNotices } from './busy-target';
import {
  attachTo,
  blamesHog,
  eventually,
  lacksPtrace,
  program,
  PYTHON,
  recordUntil,
  run,
  type Running,
  traceFile,
} from './support';

const NODE = [process.execPath, '--inspect-port=0'];
const INSPECTOR_URL = 'require("node:inspector").url()';

const mapsOf = ({ pid }: Running) => readFileSync(`/proc/${pid}/maps`, 'utf8');
const listenersOf = ({ pid }: Running) => sideListeners(readTarget(readMachine(), pid)!);
const sleepsInOpen = ({ pid }: Running) =>
  eventually(() => expect(readText(`/proc/${pid}/wchan`)).toMatch(/wait_for_partner|fifo_open/));

function namedPipe(): string {
  const pipe = join(scratch(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  return pipe;
}

/** Opening and reading are two sleeps within one native call: Weft sends its signal at the second. */
async function readingService(...flags: string[]) {
  const pipe = namedPipe();
  const target = await run([...NODE, ...flags, program('service.cjs')]);
  target.child.stdin.write(
    `console.log("reading"), require("fs").readFileSync("${pipe}", "utf8")\n`,
  );
  await target.printed(/reading/);
  await sleepsInOpen(target);
  return { target, pipe };
}

function startAttach({ pid }: Running) {
  const file = traceFile();
  const started = startWeft(['attach', String(pid), '-o', file]);
  onTestFinished(() => void started.child.kill('SIGKILL'));
  return { ...started, file };
}

async function interrupt(weft: ReturnType<typeof startAttach>): Promise<void> {
  weft.child.kill('SIGINT');
  const { status, stderr } = await weft.finished;
  expect(stderr).toMatch(/stopped before getting into process \d+; nothing was recorded\n$/);
  expect([status, existsSync(weft.file)]).toEqual([2, false]);
}

describe.skipIf(lacksPtrace)("while Node's main thread is in a native call", () => {
  test('Weft says what it waits for, and gets in afterwards', async () => {
    const { target, pipe } = await readingService();
    const said: string[] = [];
    const attaching = attachTo(target.pid, { onWaiting: (why) => said.push(why) });
    await eventually(() => expect(said).toEqual([expect.stringContaining('waits to open a file')]));
    writeFileSync(pipe, 'go');
    await recordUntil(await attaching, blamesHog);
    expect(listenersOf(target)).toEqual([]);
  });

  test('a program that does nothing but read gets no EINTR', async () => {
    const loop = 'console.log("ready"); while (require("fs").readSync(0, Buffer.alloc(1)));';
    const target = await run([...NODE, '-e', loop]);
    await eventually(() => expect(isReading(readTarget(readMachine(), target.pid)!)).toBe(true));
    const feed = setInterval(() => target.child.stdin.write('x'), 50);
    await attachTo(target.pid).finally(() => clearInterval(feed));
    const { status, stderr } = await target.end();
    expect([status, withoutNotices(stderr)]).toEqual([0, '']);
  });

  test('Ctrl+C during execSync leaves no sign of Weft', async () => {
    const pipe = namedPipe();
    const target = await run([...NODE, program('service.cjs')]);
    const returned = target.ask(`require("child_process").execFileSync("cat", ["${pipe}"])`);
    const writer = await eventually(() => {
      expect(readText(`/proc/${target.pid}/task/${target.pid}/children`)).not.toBe('');
      return openSync(pipe, 'w');
    });
    const weft = startAttach(target);
    await weft.printed(/waits for cat, process \d+, in a synchronous call such as execSync/);
    await interrupt(weft);
    closeSync(writer);
    await returned;
    expect(await target.ask(INSPECTOR_URL)).toBe('undefined');
    expect(await target.end()).toMatchObject({ status: 7, stderr: '' });
  });

  test('Ctrl+C after the signal has Weft stay, and close the inspector', async () => {
    const { target, pipe } = await readingService();
    const weft = startAttach(target);
    await weft.printed(/waits to open a file/);
    const writer = openSync(pipe, 'w');
    await weft.printed(new RegExp(`waits to read ${pipe}`));
    weft.child.kill('SIGINT');
    await weft.printed(/nothing was recorded.*Weft stays to close it/);
    closeSync(writer);
    expect([(await weft.finished).status, existsSync(weft.file)]).toEqual([2, false]);
    await eventually(async () =>
      expect(await target.ask(`${INSPECTOR_URL} + process.debugPort`)).toBe('undefined0'),
    );
    expect(mapsOf(target)).not.toMatch(/weft-session|\.node$/m);
    const { status, stderr } = await target.end();
    expect(stderr).toContain('Debugger listening');
    expect([status, withoutNotices(stderr)]).toEqual([7, '']);
  });

  test('a second attach works beside one that stays', async () => {
    const { target, pipe } = await readingService();
    const first = startAttach(target);
    await first.printed(/waits to open a file/);
    const writer = openSync(pipe, 'w');
    await first.printed(/waits to read/);
    first.child.kill('SIGINT');
    await first.printed(/Weft stays/);
    const second = startAttach(target);
    await second.printed(/waits to read/);
    closeSync(writer);
    await second.printed(/attached to process/);
    await first.finished;
    await eventually(() => expect(listenersOf(target)).toEqual([]));
  });

  test('Ctrl+C starts no agent later through an inspector that was open', async () => {
    const { target, pipe } = await readingService('--inspect=127.0.0.1:0');
    const weft = startAttach(target);
    await weft.printed(/waits to open a file/);
    const writer = openSync(pipe, 'w');
    await weft.printed(/waits to read/);
    await interrupt(weft);
    closeSync(writer);
    expect(await target.ask(INSPECTOR_URL)).toMatch(/^ws:/);
    expect(mapsOf(target)).not.toMatch(/weft-session|\.node$/m);
  });

  test('servers that start after the signal are not taken for the inspector', async () => {
    const [pipe, flag] = [namedPipe(), join(scratch(), 'flag')];
    const command = [program('late-servers.cjs'), pipe, flag];
    const target = await run([...NODE, ...command]);
    await sleepsInOpen(target);
    const said: string[] = [];
    const attaching = attachTo(target.pid, { onWaiting: (why) => said.push(why) });
    await eventually(() => expect(said).toHaveLength(1));
    const writer = openSync(pipe, 'w');
    await eventually(() => expect(said.at(-1)).toContain('waits to read'));
    writeFileSync(flag, '');
    await target.printed(/the old worker listens/);
    await target.printed(/the new worker got/);
    closeSync(writer);
    expect((await attaching).pids).toEqual([target.pid]);
    await eventually(() => expect(listenersOf(target)).toHaveLength(2));
    const { status, stdout } = await target.end();
    expect([status, stdout.match(/.* got .*/g)]).toEqual([7, ['the new worker got /json/list']]);
  });
});

describe.skipIf(lacksPtrace)('while a Python thread keeps the GIL', () => {
  const command = [PYTHON, program('awkward.py'), 'keeping_the_gil'];

  test('Weft says so, and gets in once it lets go', async () => {
    const target = await run(command);
    const said: string[] = [];
    const attaching = attachTo(target.pid, { onWaiting: (why) => said.push(why) });
    await eventually(() => expect(said).toEqual([expect.stringContaining('waiting for the GIL')]));
    target.child.kill('SIGUSR2');
    expect((await attaching).pids).toEqual([target.pid]);
    expect(await target.end()).toMatchObject({ status: 0, stderr: '' });
  });

  test('Ctrl+C gives up, and no agent starts later', async () => {
    const target = await run(command);
    const weft = startAttach(target);
    await weft.printed(/waiting for the GIL: .* long call into C/);
    await interrupt(weft);
    target.child.kill('SIGUSR2');
    await eventually(() => expect(countOf(target.pid, 'task')).toBe(1));
    expect(mapsOf(target)).not.toMatch(/weft-session|native-/);
    expect(await target.end()).toMatchObject({
      status: 0,
      stdout: 'ready\nlet go\nNone set()\n',
      stderr: '',
    });
  });
});
