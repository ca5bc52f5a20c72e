/** The host's side of recording from a window, through the server and with real programs. */
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { actorName } from '../../core/model/names';
import { loadTrace } from '../../main/trace-file';
import { serve } from '../support/viewer';
import { modelOf } from '../support/trace';
import { scratch, startWeft } from '../support/weft';
import { call, fileWith, isRunning, PATIENT, TICKER } from './fixtures';

const TMPDIR = scratch();
let server: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => void (server = await serve([], { env: { TMPDIR } })));
afterAll(() => server.stop());

async function record(commandLine: string, { url = server.url, folder = scratch() } = {}) {
  const { id, tailUrl } = await call(url, 'recordCommand', { commandLine, folder });
  const status = () => call(url, 'recordingStatus', id);
  const until = async (expected: object) => {
    await expect.poll(status, PATIENT).toMatchObject(expected);
    return status();
  };
  const tickerPid = async () => {
    const { output } = await until({ output: expect.stringMatching(/^ticker \d+\n/) });
    return Number(/\d+/.exec(output));
  };
  const namesInTail = async () => {
    const model = modelOf(new Uint8Array(await (await fetch(url + tailUrl)).arrayBuffer()));
    return Array.from({ length: model.actors.length }, (_, row) => actorName(model, row));
  };
  return { id, until, tickerPid, namesInTail };
}

test('the tail grows with the program, Stop ends it, and closing leaves nothing', async () => {
  const folder = scratch();
  const { id, tickerPid, namesInTail } = await record(`node ${TICKER} go`, { folder });
  const pid = await tickerPid();
  await expect.poll(namesInTail, PATIENT).toContain('firstTicker');
  expect(await namesInTail()).not.toContain('latecomer');
  writeFileSync(join(folder, 'go'), '');
  await expect.poll(namesInTail, PATIENT).toContain('latecomer');

  const { ended, problem, file } = await call(server.url, 'stopRecording', id);
  expect({ ended, problem, running: isRunning(pid) }).toEqual({ ended: true, running: false });
  expect(file.name).toMatch(/^ticker-\d{4}-\d\d-\d\d-\d{4}\.weft$/);
  expect((await loadTrace(file.path)).info.complete).toBe(true);

  await call(server.url, 'closeRecording', id);
  expect(readdirSync(TMPDIR).filter((name) => name.includes('unsaved'))).toEqual([]);
  expect(await call(server.url, 'recentFiles')).toEqual([]);
});

test('Stop ends all that a shell line started, even what ignores the request', async () => {
  const stubborn = fileWith('stubborn.cjs', "process.on('SIGTERM', () => {});");
  const { id, tickerPid } = await record(`A=1 node -r '${stubborn}' '${TICKER}' | cat`);
  const pid = await tickerPid();
  await call(server.url, 'closeRecording', id);
  await expect.poll(() => isRunning(pid), PATIENT).toBe(false);
});

test('a program that fails keeps its trace and its output', async () => {
  const script = fileWith(
    'fail.cjs',
    "console.error('10%\\r99%\\x07\\r\\nbroke'); process.exit(3)",
  );
  const status = await (await record(`node ${script}`)).until({ ended: true });
  expect(status).toMatchObject({ problem: 'the program exited with status 3', file: {} });
  expect(status.output).toMatch(/^99%(\\x07)?\nbroke\n$/);
});

test('what cannot be recorded is explained', async () => {
  await expect(record('no-such-program')).rejects.toThrow('command not found');
  await expect(record('  ')).rejects.toThrow('type a command');
  await expect(record('true', { folder: join(scratch(), 'x') })).rejects.toThrow('no folder');
  const { file, problem } = await (await record('true')).until({ ended: true });
  expect(file).toBeUndefined();
  expect(problem).toContain('nothing was recorded');
});

test('Ctrl+C in the terminal ends the program and keeps the unsaved recording', async () => {
  const env = { ...process.env, XDG_CONFIG_HOME: scratch(), BROWSER: 'true' };
  const weft = startWeft(['open', '--browser'], { env });
  const [url] = await weft.printed(/http:\S+/);
  const pid = await (await record(`node ${TICKER}`, { url })).tickerPid();
  weft.child.kill('SIGINT');
  const { status, stderr } = await weft.finished;
  const [, kept] = /not saved is kept at (.+)/.exec(stderr)!;
  expect({ status, running: isRunning(pid), kept: existsSync(kept) }).toEqual({
    status: 0,
    running: false,
    kept: true,
  });
  expect((await loadTrace(kept)).info.title).toBe('node ticker.cjs');
  rmSync(dirname(kept), { recursive: true });
});
