import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EventKind, INFERRED } from '../../core/format/events';
import { LEASE_MS, RECORD_BYTES, RING_HEADER_BYTES, RingHeader } from '../../core/format/ring';
import { ActorKind, Between } from '../../core/format/vocabulary';
import * as pulse from '../../instrument/node/ring/pulse';
import { NODE_ADDON, type System } from '../../main/native-parts';
import { bundle } from '../bundle';
import { compilePart, constantName, filesIn, LINUX_LIBRARY, NATIVE_SOURCES } from '../compile-c';

/** Each constant as a macro, so that C has no copy of the format to go stale. */
function macros(prefix: string, constants: object): string[] {
  return Object.entries(constants)
    .filter(([name]) => Number.isNaN(Number(name)))
    .map(([name, value]) => `-D${prefix}${constantName(name)}=${JSON.stringify(value)}`);
}

function linkFlags(system: System): string[] {
  if (system.startsWith('linux-')) return [...LINUX_LIBRARY, '-Wl,-z,nodelete', '-lgcc'];
  // See host-windows.c.
  const header = readFileSync(join(NATIVE_SOURCES, 'node', 'host.h'), 'utf8');
  const functions = header.match(/\b(napi|uv)_\w+(?=\()/g)?.map((name) => `X(${name})`);
  return ['-shared', '-static', `-DHOST_FUNCTIONS=${functions?.join('')}`];
}

function addonArgs(system: System): string[] {
  const { LAYOUT, LOOK_NS, ANONYMOUS, LONG_STEP_NS, UNNAMED_STEP } = pulse;
  const { FINGERPRINT_FRAMES, FINGERPRINT_SLOTS } = pulse;
  return [
    ...['-O2', '-Wall', '-Wextra', '-s', '-fno-omit-frame-pointer'],
    ...macros('', { INFERRED, LEASE_MS, RECORD_BYTES, RING_HEADER_BYTES }),
    ...macros('', { ...LAYOUT, LOOK_NS, ANONYMOUS, LONG_STEP_NS, UNNAMED_STEP }),
    ...macros('', { FINGERPRINT_FRAMES, FINGERPRINT_SLOTS }),
    ...macros('EVENT_', EventKind),
    ...macros('HEADER_', RingHeader),
    ...macros('ACTOR_', ActorKind),
    ...macros('BETWEEN_', Between),
    ...macros('WORD_', pulse.Word),
    ...macros('TIME_', pulse.Time),
    ...filesIn('node'),
    ...linkFlags(system),
  ];
}

export async function build(): Promise<void> {
  await Promise.all([
    compilePart(NODE_ADDON, { folders: ['node'], args: addonArgs }),
    bundle('instrument/node/preload.ts', 'node/preload.cjs'),
    bundle('instrument/node/agent.ts', 'node/agent.cjs'),
    bundle('instrument/node/ring/mirror-worker.ts', 'node/mirror.cjs'),
    bundle('main/capture/node-recorder.ts', 'node/recorder.cjs'),
  ]);
}
