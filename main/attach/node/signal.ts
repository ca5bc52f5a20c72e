/** SIGUSR1 opens Node's inspector. It kills most other programs, and means other things to some. */
import { closeSync, openSync, readSync } from 'node:fs';
import { constants } from 'node:os';
import { parse } from 'shell-quote';
import type { Refusal } from '../refusals';
import { ElfFile } from '../system/elf-file';
import { hasBit, readLink, readStatus, readWords } from '../system/proc';
import type { Target } from '../system/target';

const { SIGUSR1 } = constants.signals;
const DEFAULT_PORT = 9229;
const CURE = 'start it with --inspect=127.0.0.1:0, or with "weft record"';

/** The layout of libuv's uv_signal_t, which is part of its binary interface. */
const HANDLE = { signal: 104, left: 112, right: 120, bytes: 128 };
const MOST_HANDLES = 256;

function optionsOf({ folder, commandLine }: Target): string[] {
  const variable = readWords(`${folder}/environ`).find((word) => word.startsWith('NODE_OPTIONS='));
  const words = parse(variable?.replace(/^.*?=/, '') ?? '').filter((w) => typeof w === 'string');
  return [...words, ...commandLine].map((word) => word.replaceAll('_', '-'));
}

/** The port that its inspector has or would get, unless the program has set another. */
export function expectedPort(target: Target): number {
  const ports = optionsOf(target)
    .join(' ')
    .matchAll(/--(?:inspect(?:-brk|-wait)?=|(?:inspect|debug)-port[= ])(?:\S*:)?(\d+)(?= |$)/g);
  return Number([...ports].at(-1)?.[1] ?? DEFAULT_PORT);
}

/** Why the signal must not be sent, as far as /proc shows. */
export function signalRefusal(target: Target): Refusal | undefined {
  const options = optionsOf(target).join(' ');
  if (!hasBit(readStatus(target.folder)('SigCgt'), SIGUSR1 - 1))
    return { cause: 'it has no handler for SIGUSR1, which opens the inspector', cure: CURE };
  if (/(^| )--(experimental-)?permission( |$)/.test(options) && !/--allow-inspector/.test(options))
    return { cause: "Node's permission model keeps its inspector shut", cure: 'start it without' };
  if (/--inspect-publish-uid[= ]stderr( |$)/.test(options))
    return {
      cause: "--inspect-publish-uid hides its inspector's address",
      cure: 'start it without',
    };
  return undefined;
}

function signalTreeAt({ folder, files }: Target): bigint | undefined {
  const program = readLink(`${folder}/exe`);
  const start = files.find(({ path }) => path === program)?.range.split('-')[0];
  return ElfFile.read(`${folder}/exe`, (file) => {
    const address = file.internal('uv__signal_tree');
    return address && address + (file.isRelocatable ? BigInt(`0x${start}`) : 0n);
  });
}

/**
 * `process.on('SIGUSR1')` takes the signal from the inspector, and /proc shows the same handler
 * either way. libuv's list of watched signals tells, where Node has its symbols and Weft may read.
 */
export function listenerRefusal(target: Target): Refusal | undefined {
  const tree = signalTreeAt(target);
  let memory: number | undefined;
  try {
    if (!tree) return undefined;
    const descriptor = (memory = openSync(`${target.folder}/mem`, 'r'));
    const read = (address: bigint, bytes: number): Buffer => {
      const buffer = Buffer.alloc(bytes);
      readSync(descriptor, buffer, 0, bytes, address);
      return buffer;
    };
    const handles = [read(tree, 8).readBigUInt64LE()];
    for (let at = 0; at < handles.length && at < MOST_HANDLES; at++) {
      if (!handles[at]) continue;
      const handle = read(handles[at], HANDLE.bytes);
      if (handle.readInt32LE(HANDLE.signal) === SIGUSR1)
        return {
          cause: 'it uses SIGUSR1, which opens the inspector, for a purpose of its own',
          cure: CURE,
        };
      handles.push(handle.readBigUInt64LE(HANDLE.left), handle.readBigUInt64LE(HANDLE.right));
    }
  } catch {
    // Yama, most likely. The handler is then taken to be Node's own, as it nearly always is.
  } finally {
    if (memory !== undefined) closeSync(memory);
  }
  return undefined;
}
