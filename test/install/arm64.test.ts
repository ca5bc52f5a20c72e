/** Records under qemu's user mode. Attaching needs a kernel: see scripts/proofs/arm64-kernel.ts. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { NODE_ADDON, pathOfPart } from '../../main/native-parts';
import { reportAt, traceFile } from '../attach/support';
import { findCached, lacks, onPath } from '../support/needs';
import { CLI, start } from '../support/weft';
import { assertOwnAccount, HOLDERS } from './holders';

const QEMU = onPath('qemu-aarch64-static');
const [SYSTEM, NODE] = [findCached('root-arm64'), findCached('node-arm64', 'bin', 'node')];
const hasAll = QEMU && SYSTEM && NODE && existsSync(pathOfPart(NODE_ADDON, 'linux-arm64'));
const emulated = (...command: string[]) => [QEMU!, '-cpu', 'cortex-a72', '-L', SYSTEM!, ...command];

async function check(weft: string[], command: string[]): Promise<void> {
  const file = traceFile();
  const recording = start([...weft, 'record', '-o', file, '--', ...command]);
  const { status, stdout, stderr } = await recording.finished;
  expect(status, stderr).toBe(0);
  assertOwnAccount(await reportAt(file), stdout);
}

describe.skipIf(lacks('qemu, and Python, Node and a build for arm64', hasAll))('on arm64', () => {
  test('Weft runs, and records Python', { timeout: 300_000 }, () =>
    check(emulated(NODE!, CLI), emulated(join(SYSTEM!, 'usr/bin/python3'), HOLDERS.python)),
  );

  test('Node is recorded with its addon', { timeout: 300_000 }, () =>
    check([process.execPath, CLI], emulated(NODE!, HOLDERS.node)),
  );
});
