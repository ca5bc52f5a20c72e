import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { EventKind, INFERRED } from '../../core/format/events';
import { LEASE_MS, RECORD_BYTES, RING_HEADER_BYTES, RingHeader } from '../../core/format/ring';
import { ActorKind, Between } from '../../core/format/vocabulary';
import * as pulse from '../../instrument/node/ring/pulse';
import { bundle, DIST, ROOT } from '../bundle';
import { compileC, constantName } from '../compile-c';

/** Each constant as a macro, so that C has no copy of the format to go stale. */
function macros(prefix: string, constants: object): string[] {
  return Object.entries(constants)
    .filter(([name]) => Number.isNaN(Number(name)))
    .map(([name, value]) => `-D${prefix}${constantName(name)}=${JSON.stringify(value)}`);
}

async function buildAddon(): Promise<void> {
  if (process.platform === 'win32') return;
  const sources = join(ROOT, 'instrument', 'native', 'node');
  const output = join(DIST, 'node', `${process.platform}-${process.arch}.node`);
  const { LAYOUT, LOOK_NS, ANONYMOUS, LONG_STEP_NS, UNNAMED_STEP } = pulse;
  const { FINGERPRINT_FRAMES, FINGERPRINT_SLOTS } = pulse;
  mkdirSync(join(DIST, 'node'), { recursive: true });
  const args = [
    ...['-O2', '-Wall', '-Wextra', '-shared', '-fPIC', '-fvisibility=hidden', '-pthread', '-s'],
    '-fno-omit-frame-pointer',
    ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : ['-Wl,-z,nodelete']),
    ...macros('', { INFERRED, LEASE_MS, RECORD_BYTES, RING_HEADER_BYTES }),
    ...macros('', { ...LAYOUT, LOOK_NS, ANONYMOUS, LONG_STEP_NS, UNNAMED_STEP }),
    ...macros('', { FINGERPRINT_FRAMES, FINGERPRINT_SLOTS }),
    ...macros('EVENT_', EventKind),
    ...macros('HEADER_', RingHeader),
    ...macros('ACTOR_', ActorKind),
    ...macros('BETWEEN_', Between),
    ...macros('WORD_', pulse.Word),
    ...macros('TIME_', pulse.Time),
    ...readdirSync(sources).filter((file) => file.endsWith('.c')),
  ];
  await compileC("The Node agent's addon", sources, args, output);
}

export async function build(): Promise<void> {
  await Promise.all([
    buildAddon(),
    bundle('instrument/node/preload.ts', 'node/preload.cjs'),
    bundle('instrument/node/agent.ts', 'node/agent.cjs'),
    bundle('instrument/node/ring/mirror-worker.ts', 'node/mirror.cjs'),
    bundle('main/capture/node-recorder.ts', 'node/recorder.cjs'),
  ]);
}
