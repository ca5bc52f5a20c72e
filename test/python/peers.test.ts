import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Feature, NoticeKind, Outcome, PeerKind } from '../../core/format/vocabulary';
import { actorName, baseName, siteOf, textOf } from '../../core/model/names';
import { WaitKind } from '../../core/model/schema';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import {
  actorsOf,
  expectRow,
  functionsOf,
  marked,
  onEachPython,
  program,
  PYTHON,
  pythonWith,
  rowsOf,
  waitsOf,
} from './support';

const PEERS = program('peers.py');
const MISHAPS = program('mishaps.py');
const { Network, Child, Pipe, Client, Listener } = PeerKind;

async function expectPeers(command: string[], flags: string[] = []): Promise<void> {
  const { model, stdout, stderr } = await record(command, { flags });
  expect(stdout, stderr).toMatch(/^{/);
  const facts = JSON.parse(stdout) as Record<string, number> & { server: string };
  const waits = waitsOf(model);
  const at = (label: string, fields: Partial<(typeof waits)[number]>) =>
    expectRow(waits, { site: marked(PEERS, label), kind: WaitKind.Io, ...fields });
  const server = { peerKind: Network, peer: facts.server };

  const recv = at('recv', { ...server, channel: facts.port, outcome: Outcome.Done });
  expect(recv.ms).toBeLessThanOrEqual(facts.recvMs);
  at('select', { ...server, channel: facts.port });
  at('gives up', { ...server, outcome: Outcome.TimedOut });
  at('thread hangs', { ...server, outcome: Outcome.Open });
  at('client', { peerKind: Client, peer: '', channel: facts.port });
  at('accept', { peerKind: Listener, outcome: Outcome.Open });
  at('pipe', { peerKind: Pipe });
  at('child', { peerKind: Child, peer: 'sleep', channel: facts.pid });
  at('output', { peerKind: Child, peer: 'sleep' });
  at('process', { peerKind: Child, peer: 'napper' });
  at('polls', { peerKind: Child, peer: 'sleep', outcome: Outcome.TimedOut });
  expect(waits.filter(({ site }) => site === marked(PEERS, 'polls'))).toHaveLength(1);

  at('stream', { ...server, channel: facts.streamPort });
  for (const label of ['protocol', 'limited', 'sock_recv']) at(label, server);
  at('task hangs', { ...server, outcome: Outcome.Open });
  at('async child', { peerKind: Child, peer: 'sleep', channel: facts.asyncPid });
  at('unrelated', { kind: WaitKind.Join, peer: '' });

  expect(model.strings.join()).not.toContain('secret');
  const forks = model.processes.filter(({ features }) => features & Feature.Forked);
  expect(forks.map(({ pid }) => pid)).not.toContain(model.processes[0].pid);
  expect(forks).not.toEqual([]);
}

async function expectNotices(command: string[]): Promise<void> {
  const { model, file } = await record(command);
  const { notices } = model;
  const noticed = rowsOf(notices).map((row) => [
    NoticeKind[notices.kind[row]],
    actorName(model, notices.actor[row]),
    baseName(siteOf(model, notices.stack[row]) ?? ''),
    textOf(model, notices.name[row]).replace(/^python.*|.*\./, ''),
    textOf(model, notices.error[row]),
  ]);
  const site = (label: string): string => marked(MISHAPS, label);
  expect(noticed).toEqual([
    ['PipeFull', 'MainThread', site('full pipe'), '', 'stderr'],
    ['ChildKilled', 'MainThread', site('killed'), 'sh', 'SIGKILL'],
    ['ChildKilled', 'MainThread', site('fails'), 'false', 'status 1'],
    ['WrongThread', 'poster', site('wrong thread'), 'put_nowait', ''],
    ['Uncaught', 'parse', site('raises'), 'parse', 'JSONDecodeError'],
    ['Uncaught', 'MainThread', site('main raises'), 'MainThread', 'KeyError'],
  ]);
  expectRow(actorsOf(model), { name: 'parse', outcome: Outcome.Failed, error: 'JSONDecodeError' });
  expectRow(actorsOf(model), { name: 'exit', outcome: Outcome.Done });
  expect(model.strings.join() + readFileSync(file, 'latin1')).not.toContain('hunter2');

  const deep = waitsOf(model).findIndex((wait) => wait.site === site('deep'));
  expect(functionsOf(model, model.waits.stack[deep]).slice(-4)).toEqual([
    '(frames left out)',
    expect.stringMatching(/close$/),
    'descend',
    '<module>',
  ]);
}

onEachPython((python) => {
  test('each wait for the outside has its peer', () => expectPeers([python, PEERS]));
  test('mishaps are noticed, and their harmless twins are not', () =>
    expectNotices([python, MISHAPS]));
});

test.skipIf(lacks('Python', PYTHON))('the light level has peers too', () =>
  expectPeers([PYTHON!, PEERS], ['--level', 'light']),
);

const withUvloop = pythonWith('uvloop');
describe.skipIf(lacks('a Python with uvloop', withUvloop))('uvloop', () => {
  test('each wait has its peer', () => expectPeers([withUvloop!, PEERS, 'uvloop']));
  test('mishaps are noticed', () => expectNotices([withUvloop!, MISHAPS, 'uvloop']));
});
