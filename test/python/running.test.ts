// The agent's half of attaching. The program runs the agent's entry point itself, on a bare thread.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { NoticeKind, Outcome, PeerKind, WaitReason } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { HoldFlag, WaitKind } from '../../core/model/schema';
import { NATIVE_FILE } from '../../main/capture/python-native';
import { Recording } from '../../main/capture/recording';
import { loadTrace } from '../../main/trace-file';
import { ROOT } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, start, type Started } from '../support/weft';
import { actorsOf, holdsOf, marked, onEachPython, program, waitsOf } from './support';

const PROGRAM = program('already_running.py');
const AGENT = join(ROOT, 'dist', 'python');
const PATIENCE = { timeout: 30_000 };

onEachPython((python) => {
  let target: Started;
  let commands = 0;
  let model: Model;

  async function run(expression: string): Promise<string> {
    const number = ++commands;
    target.child.stdin.write(`print("answer ${number}", ${expression}, flush=True)\n`);
    return (await target.printed(new RegExp(`answer ${number} (.*)\n`)))[1];
  }

  async function attach(during: () => Promise<unknown> = async () => {}): Promise<Model> {
    const output = join(scratch(), 'trace.weft');
    const recording = new Recording({ title: 'test', output, bufferMb: 1 });
    const library = JSON.stringify(join(AGENT, NATIVE_FILE));
    const begin = `__import__("_weft").start(${JSON.stringify(recording.folder)}, ${library}, True)`;
    try {
      expect(await run(begin)).toBe('None');
      expect(await run(begin)).toBe('busy');
      await during();
    } finally {
      await recording.stop();
    }
    await vi.waitFor(
      async () => expect(await run('sys.modules["_weft"].agent')).toBe('None'),
      PATIENCE,
    );
    return sound(await loadTrace(output));
  }

  beforeAll(async () => {
    target = start([python, PROGRAM], { env: { ...process.env, PYTHONPATH: AGENT } });
    target.child.stdout.setMaxListeners(0);
    target.child.stderr.setMaxListeners(0);
    await target.printed(/stuck/);
    model = await attach(async () => {
      await run('gate.release()');
      await target.printed(/passed/);
      // Long enough for a full pipe to be noticed.
      await run('[wait_for_beats() for _ in range(12)]');
    });
  });
  afterAll(() => void target.child.kill());

  test('threads that were already stuck show what they wait for, and where', () => {
    const open = waitsOf(model).filter((wait) => wait.outcome === Outcome.Open);
    const at = (label: string) => marked(PROGRAM, label);
    expect(model.info.warnings).toEqual([]);
    for (const wait of [
      { actor: 'deposit', resource: 'ledger', site: at('deposit') },
      { actor: 'audit', resource: 'Account.guard', site: at('audit') },
      { actor: 'left-first', resource: 'right' },
      { actor: 'right-first', resource: 'left' },
      { actor: 'consume', resource: 'jobs', reason: WaitReason.Work, site: at('consume') },
      { actor: 'watch', resource: 'changed' },
      { actor: 'listen', peerKind: PeerKind.Network, site: at('listen') },
      { actor: 'export', peerKind: PeerKind.Child, peer: 'yes', site: at('export') },
      { actor: 'pool_0', reason: WaitReason.Work },
      { actor: 'stalled', kind: WaitKind.Sleep, site: at('stall') },
      { actor: 'MainThread', target: 'deposit', site: at('join') },
      { actor: 'starve', resource: 'table', site: at('starve') },
    ]) {
      expect(open.filter(({ actor }) => actor === wait.actor)).toMatchObject([wait]);
    }
  });

  test('a child that was already stuck on its pipe is noticed', () => {
    expect([...model.notices.kind]).toEqual([NoticeKind.PipeFull]);
  });

  test('what they hold is found too', () => {
    const open = holdsOf(model).filter((hold) => hold.flags & HoldFlag.Open);
    const held = open.map(({ actor, resource }) => `${actor}: ${resource}`);
    expect(held.filter((hold) => !/GIL|serving|gate/.test(hold)).sort()).toEqual([
      'audit: ledger',
      'deposit: Account.guard',
      'hog: table',
      'left-first: left',
      'right-first: right',
      'stall: event loop of stalled',
    ]);
  });

  test('an old wait ends when its lock is released, and loops under way are followed', () => {
    const waits = waitsOf(model);
    expect(waits).toContainEqual(
      expect.objectContaining({ actor: 'pass_gate', resource: 'gate', outcome: Outcome.Done }),
    );
    for (const actor of ['beat', 'pulse']) {
      expect(waits).toContainEqual(expect.objectContaining({ actor, timeout: 20 }));
    }
    expect(actorsOf(model)[0].name).toBe('MainThread');
  });

  test('it leaves nothing behind, and starts again', async () => {
    const proc = `/proc/${target.child.pid}`;
    const count = (part: string): number => readdirSync(`${proc}/${part}`).length;
    const threads = Number(await run('threading.active_count()'));
    const descriptors = count('fd');
    for (let round = 0; round < 2; round++) {
      const again = waitsOf(await attach());
      expect(again).toContainEqual(
        expect.objectContaining({ actor: 'deposit', resource: 'ledger' }),
      );
    }
    await vi.waitFor(() => expect(count('task')).toBe(threads), PATIENCE);
    expect(count('fd')).toBe(descriptors);
    expect(readFileSync(`${proc}/maps`, 'utf8')).not.toContain('.ring');
    const leftovers = '__import__("gc").callbacks, "_locked" in vars(asyncio.Lock)';
    expect(await run(leftovers)).toBe('[] False');
  });
});
