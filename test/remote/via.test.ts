/** `--via`, with commands that stand where `docker exec -i` would. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FrameType, FrameWriter, toJson } from '../../main/remote/frames';
import { PROTOCOL, Stream } from '../../main/remote/protocol';
import { loadTrace } from '../../main/trace-file';
import { lacksLinux, traceFile } from '../attach/support';
import { ROOT } from '../support/needs';
import { CLI, scratch, startWeft, weft } from '../support/weft';
import { writeScript } from './sshd';

const NODE = process.execPath;
const TICKER = join(ROOT, 'test/record/programs/ticker.js');
const THIS_WEFT = `--remote-weft='${NODE}' '${CLI}'`;
const env = { ...process.env, XDG_CONFIG_HOME: scratch() };
const HELLO = { kind: 'hello', protocol: PROTOCOL, version: '9.0.0', format: 1, rescuePath: '' };

const via = (script: string): string => `--via=${writeScript(join(scratch(), 'via'), script)}`;

function framed(write: (writer: FrameWriter) => void): Buffer {
  const parts: Uint8Array[] = [];
  write(new FrameWriter((bytes) => parts.push(bytes)));
  return Buffer.concat(parts);
}

/** A far side that says `hello` and, once it is spoken to, these things from its recorder. */
function scripted(hello: object, ...messages: object[]): string {
  const folder = scratch();
  const greet = (writer: FrameWriter) => writer.write(FrameType.Message, 0, toJson(hello));
  const recorded = framed((w) => messages.forEach((m) => w.write(FrameType.Message, 0, toJson(m))));
  const all = framed((writer) => {
    greet(writer);
    writer.writeData(Stream.Recorder, recorded);
    writer.write(FrameType.Message, 0, toJson({ kind: 'exit', status: 2, signal: null }));
  });
  writeFileSync(join(folder, 'first'), all.subarray(0, framed(greet).length));
  writeFileSync(join(folder, 'rest'), all.subarray(framed(greet).length));
  return via(`cd '${folder}'; cat first; head -c 1 >/dev/null; cat rest; cat >/dev/null`);
}

describe.skipIf(lacksLinux)('--via', () => {
  test('Ctrl+C does not end a transport that handles it itself, as Docker does', async () => {
    const file = traceFile();
    const relay = `process.on('SIGINT', () => process.exit(130)); const [command, ...args] = process.argv.slice(1); child_process.spawn(command, args, { stdio: 'inherit', detached: true })`;
    const flags = [`--via='${NODE}' -e "${relay}"`, THIS_WEFT, '-o', file];
    const started = startWeft(['record', ...flags, NODE, TICKER], { env, detached: true });
    await started.printed(/tick 3/);
    process.kill(-started.child.pid!, 'SIGINT');
    expect((await started.finished).signal).toBe('SIGINT');
    expect((await loadTrace(file)).info.warnings.join()).not.toContain('ends early');
  });

  test('a daemon that keeps the output open does not keep Weft', async () => {
    const flags = ['--via=env', THIS_WEFT, '-o', traceFile()];
    const { status, stdout } = await weft(['record', ...flags, 'sh', '-c', 'sleep 600 & echo $!'], {
      env,
    });
    process.kill(Number(stdout));
    expect(status).toBe(0);
  });

  test.for([
    [() => ['--via=no-such-program x'], 'cannot run no-such-program: command not found'],
    [
      () => ['--via=env PATH=/nowhere'],
      'found no Weft through "env PATH=/nowhere"; copy the tarball',
    ],
    [() => ['--via=env | cat'], 'is not run by a shell'],
    [() => ['--via=env', '--ssh=web'], 'cannot be used with'],
    [() => [THIS_WEFT], '--remote-weft needs --ssh or --via'],
    [() => [via('exec "$@" </dev/null'), THIS_WEFT], 'docker and kubectl need -i'],
    [() => [via('echo "Error: No such container: web" >&2; exit 1')], 'No such container: web'],
    [() => [scripted({ ...HELLO, protocol: PROTOCOL - 1 })], 'too old for this one'],
    [() => [scripted({ ...HELLO, format: 99 })], 'upgrade it here'],
    [
      () => [scripted(HELLO, { kind: 'say', line: "unknown option '--new'" })],
      'is 9.0.0, and this one',
    ],
  ] as const)('says what is wrong, case %#', async ([flags, cause]) => {
    const { status, stderr } = await weft(['attach', '4194304', '-o', traceFile(), ...flags()], {
      env,
    });
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });

  test('the far side cannot name the files that are written here', async () => {
    const [other, file] = [join(scratch(), 'other.weft'), traceFile()];
    const flag = scripted(
      HELLO,
      { kind: 'open', file: 1, path: other },
      { kind: 'close', file: 1, keep: true },
    );
    const { stderr } = await weft(['attach', '4194304', '-o', file, flag], { env });
    expect([stderr, existsSync(other)]).toEqual([expect.stringContaining('not asked for'), false]);
  });

  test('a full disk here stops the recording, and the program goes on', async () => {
    const done = join(scratch(), 'done');
    const program = `setTimeout(() => fs.writeFileSync(process.argv[1], 'yes'), 600)`;
    const flags = ['--via=env', THIS_WEFT, '-o', '/dev/full'];
    const { status, stderr } = await weft(['record', ...flags, NODE, '-e', program, done], { env });
    expect([status, readFileSync(done, 'utf8')]).toEqual([0, 'yes']);
    expect(stderr).toMatch(/^weft: cannot write \/dev\/full: no space left[^\n]*\n$/);
  });
});
