import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type ListedProcess, listProcesses } from '../../main/attach/process-list';
import { readMachine } from '../../main/attach/system/machine';
import { numbersIn, readStat } from '../../main/attach/system/proc';
import { findPythonVersion, lacks, onPath } from '../support/needs';
import { scratch, start, weft } from '../support/weft';
import { attachTo, eventually, lacksPtrace, run, RUNTIMES, SERVICES } from './support';

/** What `weft attach` says, after checking that it failed in one line and wrote no file. */
async function refusal(pid: number | string): Promise<string> {
  const cwd = scratch();
  const { status, stderr } = await weft(['attach', String(pid)], { cwd });
  expect([status, stderr.split('\n').length, readdirSync(cwd)]).toEqual([2, 2, []]);
  return stderr;
}

/** A /proc that shows the given processes as they are, and a Weft without privileges under Yama. */
function machineWithYama(scope: number, pids: number[], capabilities = '0') {
  const proc = scratch();
  mkdirSync(join(proc, 'sys/kernel/yama'), { recursive: true });
  mkdirSync(join(proc, 'self'));
  writeFileSync(join(proc, 'sys/kernel/yama/ptrace_scope'), `${scope}\n`);
  writeFileSync(join(proc, 'self/status'), `Uid:\t1\t1\t1\t1\nCapEff:\t${capabilities}\n`);
  for (const name of ['self/ns', 'self/timens_offsets', ...pids.map(String)])
    symlinkSync(`/proc/${name}`, join(proc, name));
  return readMachine(proc);
}

describe.skipIf(lacksPtrace)('weft attach refuses', () => {
  test('what is no process', async () => {
    const [missing, ...malformed] = await Promise.all([2 ** 22, 0, '12x'].map(refusal));
    expect(missing).toContain('there is no such process; "weft ps" lists');
    for (const said of malformed) expect(said).toContain('Give the id of a process');
  });

  test('a program that only has the name of Node, and sends it no signal', async () => {
    const impostor = join(scratch(), 'node');
    symlinkSync(onPath('bash')!, impostor);
    const target = await run([impostor, '-c', 'trap "echo signalled" USR1; echo ready; read']);
    expect(await refusal(target.pid)).toContain('it runs node, which is neither Node nor CPython');
    expect((await target.end()).stdout).toBe('ready\n');
  });

  test('a thread, naming its process', async () => {
    const { pid } = await run(SERVICES.python);
    const thread = numbersIn(`/proc/${pid}/task`).find((id) => id !== pid)!;
    await expect(attachTo(thread)).rejects.toThrow(`it is a thread; give its process, ${pid}`);
  });

  test.for(RUNTIMES)('a stopped %s, which stays stopped', async (runtime) => {
    const { pid, child } = await run(SERVICES[runtime]);
    child.kill('SIGSTOP');
    await eventually(() => expect(readStat(`/proc/${pid}`)?.state).toBe('T'));
    await expect(attachTo(pid)).rejects.toThrow(
      `it is stopped; resume it with "kill -CONT ${pid}"`,
    );
    expect(readStat(`/proc/${pid}`)?.state).toBe('T');
  });

  test.skipIf(lacks('strace', onPath('strace')))('a process that is traced', async () => {
    const { pid } = await run(SERVICES.python);
    const tracer = start(['strace', '-e', 'none', '-p', String(pid)]);
    onTestFinished(() => void tracer.child.kill());
    await tracer.printed(/attached/);
    await expect(attachTo(pid)).rejects.toThrow(
      `it is already traced by strace, process ${tracer.child.pid}; detach that first`,
    );
  });

  const old = findPythonVersion('3.7');
  test.skipIf(lacks('Python 3.7', old))('a Python that is too old', async () => {
    const { pid } = await run([old!, SERVICES.python[1]]);
    await expect(attachTo(pid)).rejects.toThrow(
      /Python 3\.7\.\d+ is too old; run it on Python 3\.8/,
    );
  });

  test('an output that cannot be written, before it touches the process', async () => {
    const target = await run(SERVICES.node);
    const output = join(scratch(), 'missing', 'trace.weft');
    await expect(attachTo(target.pid, { output })).rejects.toThrow(output);
    expect(existsSync(output)).toBe(false);
    expect((await attachTo(target.pid)).pids).toEqual([target.pid]);
    expect((await target.end()).stderr.match(/Debugger attached/g)).toHaveLength(1);
  });
});

describe.skipIf(lacksPtrace)('weft ps', () => {
  test('gives the command, the version and the CPU use, and text stays text', async () => {
    const spinning = 'console.log("ready"); for (;;);';
    const [node, python] = await Promise.all([
      run([process.execPath, '-e', spinning]),
      run([...SERVICES.python, '\x1b[2J']),
    ]);
    const version = await python.ask('sys.version.split()[0]');
    await eventually(async () => {
      const listed: ListedProcess[] = JSON.parse((await weft(['ps', '--json'])).stdout);
      const [busy, idle] = [node, python].map((each) =>
        listed.find(({ pid }) => pid === each.pid)!,
      );
      expect(busy).toMatchObject({
        runtime: 'node',
        version: process.versions.node,
        container: false,
      });
      expect(busy.command).toContain(spinning);
      expect(idle).toMatchObject({ runtime: 'python', version });
      expect(busy.cpuPercent).toBeGreaterThan(idle.cpuPercent);
    });

    await attachTo(python.pid);
    expect((await weft(['ps'])).stdout).toMatch(
      new RegExp(
        `^ *${python.pid} .* Python ${version} .*service.py \\\\x1b\\[2J\n +cannot attach: Weft is already`,
        'm',
      ),
    );
  });

  test("says when Yama is in Python's way, and that it is not in Node's", async () => {
    const [python, node] = await Promise.all([run(SERVICES.python), run(SERVICES.node)]);
    const refusals = async (scope: number, capabilities?: string) => {
      const listed = await listProcesses(
        machineWithYama(scope, [python.pid, node.pid], capabilities),
      );
      expect(listed.find(({ pid }) => pid === node.pid)).toMatchObject({ refusal: undefined });
      return listed.find(({ pid }) => pid === python.pid)!.refusal;
    };
    const SYS_PTRACE = '80000';
    const sudo = expect.stringMatching(/sudo.*ptrace_scope=0/);
    expect(
      await Promise.all([
        refusals(0),
        refusals(1),
        refusals(2),
        refusals(2, SYS_PTRACE),
        refusals(3, SYS_PTRACE),
      ]),
    ).toEqual([
      undefined,
      { cause: "Yama's ptrace_scope is 1", cure: sudo },
      { cause: "Yama's ptrace_scope is 2", cure: sudo },
      undefined,
      {
        cause: expect.stringContaining('until a reboot'),
        cure: expect.stringContaining('weft record'),
      },
    ]);
  });
});

describe.skipIf(lacksPtrace)('weft doctor', () => {
  test('tries recording and attaching', async () => {
    const { status, stdout } = await weft(['doctor']);
    expect(status).toBe(0);
    for (const runtime of ['Node', 'Python'])
      for (const verb of ['Record', 'Attach to'])
        expect(stdout).toMatch(
          new RegExp(`^yes +${verb} ${runtime} +tried on ${runtime}\\S* \\d`, 'm'),
        );
  });

  test('says what is missing', async () => {
    const { stdout } = await weft(['doctor', '--json'], { env: { PATH: scratch() } });
    expect(JSON.parse(stdout)).toEqual(
      expect.arrayContaining([
        { name: 'Attach to Python', works: 'no', detail: expect.stringContaining('no python3') },
        {
          name: 'Open a desktop window',
          works: 'no',
          detail: expect.stringContaining('no display'),
        },
      ]),
    );
  });
});
