/** The commands on another machine, through a real sshd. */
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isAlive } from '../../main/capture/is-alive';
import { loadTrace } from '../../main/trace-file';
import {
  blamesHog,
  eventually,
  lacksPtrace,
  reportAt,
  run,
  SERVICES,
  traceFile,
} from '../attach/support';
import { ROOT } from '../support/needs';
import { CLI, scratch, start, startWeft } from '../support/weft';
import { GREETING, lacksSshd, useSshd } from './sshd';

const NODE = process.execPath;
const ECHO = join(import.meta.dirname, 'programs', 'echo.cjs');
const [SIGNALS, TICKER, STALL] = ['signals.js', 'ticker.js', 'stall.js'].map((name) =>
  join(ROOT, 'test/record/programs', name),
);

const hasAgent = (pid: number) => /weft-session/.test(readFileSync(`/proc/${pid}/maps`, 'utf8'));

describe.skipIf(lacksSshd || lacksPtrace)('--ssh', () => {
  const { env, sshPid } = useSshd();
  /** In a process group of its own, as a shell would start it. */
  function far(command: string, host: string, ...args: string[]) {
    const started = startWeft([command, `--ssh=${host}`, ...args], { env, detached: true });
    onTestFinished(() => void started.child.kill('SIGKILL'));
    return { ...started, pressControlC: () => process.kill(-started.child.pid!, 'SIGINT') };
  }

  test('record passes arguments, input, output and the exit status unchanged', async () => {
    const args = ['', 'a b', `'"\\`, '$HOME `id` $(id) ; *', 'é\n😀', '--ssh', '-o'];
    const input = randomBytes(2 << 20).toString('hex');
    const file = `${traceFile()}.gz`;
    const weft = far('record', 'web', '-o', file, '--', NODE, ECHO, ...args);
    weft.child.stdin.end(input);
    const { status, stdout, stderr } = await weft.finished;
    expect(JSON.parse(stderr.split('\n')[0])).toEqual({ args, isFar: true });
    expect([status, stdout === input]).toEqual([7, true]);
    expect(stderr).toContain(`see it with: weft open ${file}`);
    expect(stderr).not.toContain(GREETING);
    expect((await loadTrace(file)).info).toMatchObject({ title: 'node echo.cjs', warnings: [] });
  });

  test('a signal reaches the program once, though its input is full', async () => {
    const deaf = 'process.stdin.pause(); process.on("SIGUSR2", () => process.stdin.resume())';
    const weft = far(
      'record',
      'web',
      '-o',
      traceFile(),
      NODE,
      '-e',
      `import(process.argv[1]).then(() => {${deaf}; setInterval(() => {}, 1e3)})`,
      SIGNALS,
    );
    await weft.printed(/listening/);
    weft.child.stdin.end(Buffer.alloc(8 << 20));
    weft.pressControlC();
    await weft.printed(/got SIGINT 1/);
    weft.child.kill('SIGTERM');
    await weft.printed(/got SIGTERM 2/);
    weft.child.kill('SIGUSR2');
    expect((await weft.finished).status).toBe(3);
  });

  test.for([false, true])(
    'Ctrl+C ends both, with the trace whole (shared ssh: %s)',
    async (shares) => {
      if (shares) {
        const master = start(['ssh', '-M', '-N', '-v', 'web'], { env });
        onTestFinished(async () => void (master.child.kill(), await master.finished));
        await master.printed(/Entering interactive session/);
      }
      const file = traceFile();
      const weft = far('record', 'web', '-o', file, NODE, TICKER);
      await weft.printed(/tick 5/);
      weft.pressControlC();
      expect(await weft.finished).toMatchObject({
        signal: 'SIGINT',
        stderr: expect.stringContaining('saved'),
      });
      expect((await reportAt(file)).periodic.map(({ name }) => name)).toContain('tick');
    },
  );

  test('a reader that leaves is for the program to notice, and the trace is still saved', async () => {
    const file = traceFile();
    const script = `"$@" | head -1`;
    const command = [
      NODE,
      CLI,
      'record',
      '--ssh=web',
      '-o',
      file,
      NODE,
      '-e',
      'setInterval(() => process.stdout.write("y\\n"), 5)',
    ];
    const { stdout, stderr } = await start(['sh', '-c', script, 'sh', ...command], { env })
      .finished;
    expect(stdout).toBe('y\n');
    expect(stderr).toMatch(/EPIPE[^]*saved/);
  });

  test('the flags of a recording apply over there, and an earlier trace is kept here', async () => {
    const file = traceFile();
    await startWeft(['record', '-o', file, NODE, '-e', '0']).finished;
    const weft = far('record', 'web', '-o', file, '--last', '2', '--until-stall=100', NODE, STALL);
    weft.child.stdin.write('stall\n');
    await weft.printed(/stopped because[^]*saved/);
    weft.child.stdin.end();
    expect((await weft.finished).stderr).toContain('kept the earlier trace as');
    expect((await loadTrace(file)).info.title).toBe('node stall.js');
  });

  test('ps, dump and attach work on a process over there', async () => {
    const { pid, end } = await run(SERVICES.python);
    const listed = JSON.parse((await far('ps', 'pip', '--json').finished).stdout);
    expect(listed).toContainEqual(expect.objectContaining({ pid, runtime: 'python' }));
    const dumped = await far('dump', 'nvm', '--outside', String(pid)).finished;
    expect(dumped.stdout).toMatch(new RegExp(`^\\S+ service.py: process ${pid}[^]*as asked`));

    const file = traceFile();
    const weft = far('attach', 'web', String(pid), '-o', file);
    await weft.printed(/attached to/);
    // The trace streams: it gives the answer while the recording goes on.
    await eventually(async () => blamesHog(await reportAt(file)));
    weft.pressControlC();
    expect((await weft.finished).status).toBe(0);
    expect((await loadTrace(file)).info.warnings).toEqual([]);
    await eventually(() => expect(hasAgent(pid)).toBe(false));
    expect((await end()).stderr).toBe('');
  });

  test('a dropped connection detaches, and leaves a trace that opens and says so', async () => {
    const { pid, ask } = await run(SERVICES.node);
    const file = traceFile();
    const weft = far('attach', 'web', String(pid), '-o', file);
    await eventually(async () => blamesHog(await reportAt(file)));
    process.kill(sshPid(), 'SIGKILL');
    const { status, stderr } = await weft.finished;
    expect([status, stderr]).toEqual([2, expect.stringMatching(/on web was lost.*still opens/)]);
    blamesHog(await reportAt(file));
    expect((await loadTrace(file)).info.warnings.join()).toMatch(/ends early.*on web was lost/);
    await eventually(() => expect(hasAgent(pid)).toBe(false));
    expect(await ask('6 * 7')).toBe('42');
  });

  test("a dropped connection hangs up on a launched program, and a flight recorder's window is kept", async () => {
    const file = traceFile();
    const program =
      'console.log(process.pid); setInterval(function beat() {}, 20); setTimeout(console.log, 400, "warm")';
    const weft = far('record', 'web', '-o', file, '--last=5', NODE, '-e', program);
    const [, pid] = await weft.printed(/(\d+)\nwarm/);
    process.kill(sshPid(), 'SIGKILL');
    const { status, stderr } = await weft.finished;
    expect([status, existsSync(file)]).toEqual([255, false]);
    const rescued = /saves its window as (\S+) on web/.exec(stderr)![1];
    await eventually(async () => expect((await reportAt(rescued)).periodic[0].name).toBe('beat'));
    await eventually(() => expect(isAlive(Number(pid))).toBe(false));
  });

  test.for([
    [
      'bare',
      /^weft: found no Weft on bare; copy .* "npm install -g \S+tgz" or "pip install \S+whl/,
    ],
    ['old', /^weft: Weft on old is too old .* "npm install -g \S+tgz"/],
    ['stranger', /^weft: cannot reach Weft on stranger: .*Permission denied/],
    ['-oProxyCommand=true', /^weft: "-oProxyCommand=true" is not a host/],
    ['web', /^weft: cannot attach to process 4194304: there is no such process/],
  ] as const)('attaching on %s fails with the cause, and leaves no file', async ([host, cause]) => {
    const file = traceFile();
    const { status, stderr } = await far('attach', host, '4194304', '-o', file).finished;
    expect([status, stderr, existsSync(file)]).toEqual([2, expect.stringMatching(cause), false]);
  });

  test('a file that is no trace is refused before anything runs, and a missing program gives 127', async () => {
    const [precious, marker] = ['notes.txt', 'ran'].map((name) => join(scratch(), name));
    writeFileSync(precious, 'notes');
    const refused = await far('record', 'web', '-o', precious, 'touch', marker).finished;
    expect([refused.status, existsSync(marker), readFileSync(precious, 'utf8')]).toEqual([
      2,
      false,
      'notes',
    ]);
    expect((await far('record', 'web', '-o', traceFile(), 'no-such-program').finished).status).toBe(
      127,
    );
  });
});
