/** SIGUSR1 opens Node's inspector. It kills most other programs, and means other things to some. */
import { constants } from 'node:os';
import { parse } from 'shell-quote';
import type { Refusal } from '../refusals';
import { hasBit, readStatus, readWords } from '../system/proc';
import { ProcessMemory } from '../system/process-memory';
import { runtimeSymbols } from '../system/runtime-symbols';
import type { Target } from '../system/target';

const { SIGUSR1 } = constants.signals;
const DEFAULT_PORT = 9229;
const CURE = 'start it with --inspect=127.0.0.1:0, or with "weft record"';

/** The layout of libuv's uv_signal_t, which is part of its binary interface. */
const HANDLE = { signal: 104, children: 112 };
const SIGNAL_TREE = 'uv__signal_tree';
const MOST_HANDLES = 256;

function optionsOf({ folder, commandLine }: Target): string[] {
  const variable = readWords(`${folder}/environ`).find((word) => word.startsWith('NODE_OPTIONS='));
  const words = parse(variable?.replace(/^.*?=/, '') ?? '').filter((w) => typeof w === 'string');
  return [...words, ...commandLine].map((word) => word.replaceAll('_', '-'));
}

/** The port that its inspector has or would get, unless the program has set another. */
export function expectedPort(target: Target): number {
  return portIn(optionsOf(target).join(' '));
}

export function portIn(options: string): number {
  const ports = options.matchAll(
    /--(?:inspect(?:-brk|-wait)?=|(?:inspect|debug)-port[= ])(?:\S*:)?(\d+)(?= |$)/g,
  );
  return Number([...ports].at(-1)?.[1] ?? DEFAULT_PORT);
}

/** Why the signal must not be sent, as far as /proc shows. */
export function signalRefusal(target: Target): Refusal | undefined {
  if (!hasBit(readStatus(target.folder)('SigCgt'), SIGUSR1 - 1))
    return { cause: 'it has no handler for SIGUSR1, which opens the inspector', cure: CURE };
  return optionRefusal(optionsOf(target).join(' '));
}

/** Why the options that Node was started with keep Weft out. */
export function optionRefusal(options: string): Refusal | undefined {
  if (/(^| )--disable-sigusr1( |$)/.test(options))
    return { cause: '--disable-sigusr1 keeps its inspector shut', cure: CURE };
  if (/(^| )--(experimental-)?permission( |$)/.test(options) && !/--allow-inspector/.test(options))
    return { cause: "Node's permission model keeps its inspector shut", cure: 'start it without' };
  if (/--inspect-publish-uid[= ]stderr( |$)/.test(options))
    return {
      cause: "--inspect-publish-uid hides its inspector's address",
      cure: 'start it without',
    };
  return undefined;
}

/**
 * `process.on('SIGUSR1')` takes the signal from the inspector, and /proc shows the same handler
 * either way. libuv's tree of watched signals tells them apart. Where Node has no symbols, or Weft
 * may not read its memory, the handler is taken to be Node's own, as it nearly always is.
 */
export function listenerRefusal(target: Target): Refusal | undefined {
  const tree = runtimeSymbols(target, SIGNAL_TREE, 'internal').get(SIGNAL_TREE);
  const memory = tree && ProcessMemory.open(target.folder);
  if (!tree || !memory) return undefined;
  const handles = [memory.address(tree.address)];
  for (let at = 0; at < handles.length && at < MOST_HANDLES; at++) {
    if (handles[at]) handles.push(...memory.addresses(handles[at] + HANDLE.children, 2));
  }
  const isWatched = handles.some((handle) => memory.int(handle + HANDLE.signal) === SIGUSR1);
  memory.close();
  if (!isWatched) return undefined;
  return {
    cause: 'it uses SIGUSR1, which opens the inspector, for a purpose of its own',
    cure: CURE,
  };
}
