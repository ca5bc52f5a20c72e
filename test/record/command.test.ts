import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { loadTrace } from '../../main/trace-file';
import { record } from '../support/record';
import { scratch, startWeft, weft } from '../support/weft';

const NODE = process.execPath;
const SIGNALS = join(import.meta.dirname, 'programs', 'signals.js');
const oneLine = (pattern: string) =>
  expect.stringMatching(new RegExp(`^weft: [^\\n]*${pattern}[^\\n]*\\n$`));

describe('the target is left as it is', () => {
  test('its streams, arguments and exit status', async () => {
    const code = `process.stdin.pipe(process.stdout); console.error(process.argv[1]); process.exitCode = 7`;
    const run = startWeft([
      'record',
      '-o',
      join(scratch(), 't.weft'),
      NODE,
      '-e',
      code,
      '--',
      '--open',
    ]);
    run.child.stdin.end('in and out');
    const { status, stdout, stderr } = await run.finished;
    expect({ status, stdout }).toEqual({ status: 7, stdout: 'in and out' });
    expect(stderr).toMatch(/^--open\nweft: saved .*\n$/);
  });

  test.each(['SIGTERM', 'SIGKILL', 'SIGPIPE'])('its death by %s', async (signal) => {
    const script = `"${NODE}" -e 0; kill -s ${signal.slice(3)} $$`;
    expect((await record(['sh', '-c', script])).signal).toBe(signal);
  });

  test.each([
    ['Weft alone', 1],
    ['the whole group, as Ctrl+C is', -1],
  ])('a signal sent to %s reaches it once', async (_, sign) => {
    const run = startWeft(['record', '-o', join(scratch(), 't.weft'), '--', NODE, SIGNALS], {
      detached: true,
    });
    await run.printed(/listening/);
    for (const [at, signal] of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGINT'].entries()) {
      process.kill(sign * run.child.pid!, signal);
      await run.printed(new RegExp(`got ${signal} ${at + 1}`));
    }
    // Relayed in order, so any double of those before would come first.
    run.child.kill('SIGUSR2');
    await run.printed(/got SIGUSR2/);
    run.child.stdin.end();
    expect((await run.finished).status).toBe(5);
  });

  test('two like signals to the group reach it twice, though the witness takes them for one', async () => {
    const run = startWeft(['record', '-o', join(scratch(), 't.weft'), '--', NODE, SIGNALS], {
      detached: true,
    });
    await run.printed(/listening/);
    // Once this has been relayed, the witness is there and has its traps.
    run.child.kill('SIGHUP');
    await run.printed(/got SIGHUP 1/);
    const weftPid = run.child.pid!;
    const witness = readFileSync(`/proc/${weftPid}/task/${weftPid}/children`, 'utf8')
      .match(/\d+/g)!
      .find((pid) => readFileSync(`/proc/${pid}/comm`, 'utf8') === 'sh\n');
    process.kill(Number(witness), 'SIGSTOP');
    for (const count of [2, 3]) {
      process.kill(-weftPid, 'SIGTERM');
      await run.printed(new RegExp(`got SIGTERM ${count}`));
      await sleep(50);
    }
    process.kill(Number(witness), 'SIGCONT');
    run.child.kill('SIGUSR2');
    await run.printed(/got SIGUSR2/);
    run.child.stdin.end();
    expect((await run.finished).status).toBe(4);
  });
});

describe('one clear line', () => {
  test('for a missing command, and no file is left', async () => {
    const cwd = scratch();
    const { status, stderr } = await weft(['record', '--', 'no-such-program'], { cwd });
    expect({ status, stderr }).toEqual({
      status: 127,
      stderr: oneLine('no-such-program: command not found'),
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  test('for a script that cannot be executed', async () => {
    const { status, stderr } = await weft(['record', '--', SIGNALS], { cwd: scratch() });
    expect({ status, stderr }).toEqual({
      status: 126,
      stderr: oneLine('a script needs its interpreter: weft record -- node '),
    });
  });

  test('for a program that is neither Node nor Python, whose status stands', async () => {
    const cwd = scratch();
    const { status, stderr } = await weft(['record', '--', 'sh', '-c', 'exit 3'], { cwd });
    expect({ status, stderr }).toEqual({
      status: 3,
      stderr: oneLine('no Node.js or Python process'),
    });
    expect(readdirSync(cwd)).toEqual([]);
  });

  test.each([
    [['record'], 'missing required argument'],
    [['record', '--duration', '5s', '--', 'node'], 'without a unit'],
    [
      ['record', '-o', '/no/such/folder/t.weft', '--', 'echo', 'ran'],
      'cannot write /no/such/folder/t.weft',
    ],
    [['record', '-o', '.', '--', 'echo', 'ran'], 'it is a folder'],
    [['report', 'missing.weft'], 'missing.weft: no such file'],
    [['report', '.'], 'it is a folder'],
    [['recrod'], 'unknown command'],
  ])('for weft %j', async (args, words) => {
    expect(await weft(args, { cwd: scratch() })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: oneLine(words),
    });
  });
});

describe('an output file that exists', () => {
  test('is kept under another name if it is a trace', async () => {
    const { file } = await record([NODE, '-e', '0']);
    const first = readFileSync(file);
    const { stderr } = await weft(['record', '-o', file, '--', NODE, '-e', '0']);
    const earlier = file.replace('.weft', '.old.weft');
    expect(stderr).toContain(earlier);
    expect(readFileSync(earlier)).toEqual(first);
    expect((await loadTrace(file)).info.complete).toBe(true);
  });

  test('is untouched if nothing gets recorded', async () => {
    const { file } = await record([NODE, '-e', '0']);
    const first = readFileSync(file);
    await weft(['record', '-o', file, '--', 'no-such-program']);
    expect(readFileSync(file)).toEqual(first);
    expect(existsSync(file.replace('.weft', '.old.weft'))).toBe(false);
  });

  test('is refused if it is anything else', async () => {
    const file = join(scratch(), 'app.py');
    writeFileSync(file, 'print(1)');
    const { status, stderr } = await weft(['record', '-o', file, '--', NODE, '-e', '0']);
    expect({ status, stderr }).toEqual({ status: 2, stderr: oneLine('not a Weft trace') });
    expect(readFileSync(file, 'utf8')).toBe('print(1)');
  });
});

test('arguments stay out of the trace', async () => {
  const { file, model } = await record([
    NODE,
    join(import.meta.dirname, 'programs', 'ticker.js'),
    '1',
    '--token=hunter2',
  ]);
  expect(model.info.title).toBe('node ticker.js');
  expect(readFileSync(file).includes('hunter2')).toBe(false);
});
