/**
 * Reads a CPython's threads and its GIL from outside. Their places in the interpreter's state differ
 * with each release and build, so they are found by their shape.
 */
import { type Address, type ProcessMemory, WORD_BYTES } from '../../attach/system/process-memory';
import { runtimeSymbols } from '../../attach/system/runtime-symbols';
import type { Target } from '../../attach/system/target';
import type { Frame } from '../frame';
import { PythonFrames } from './frames';
import { type Layout, layoutOf } from './layout';

/** A thread state begins with these links in every version. */
const PREVIOUS = 0;
const NEXT = 8;
const RUNTIME_WORDS = 256;
const INTERPRETER_WORDS = 2048;
const MOST_THREADS = 100_000;
/** Where glibc and musl keep the kernel's id in what a `pthread_t` points to. */
const TID_PLACES = process.arch === 'arm64' ? [0xd0, 0x20] : [0x2d0, 0x30];
/** The GIL's state ends with the conditions and mutexes that its waiters sleep on. */
const GIL_BYTES = 208;
const LONGEST_SWITCH_INTERVAL_US = 1e9;

/** A thread is known by the kernel's id for it, as the process sees it. */
export interface Interpreter {
  /** Each thread's frames, innermost first. */
  stacks(): Map<number, Frame[]>;
  gilHolder(): number | undefined;
  /** Whether a thread that sleeps on this address waits for the GIL. */
  isGil(address: Address): boolean;
  /** Grows whenever the GIL changes hands; undefined if the GIL was not found. */
  countSwitches(): number | undefined;
}

function follow(memory: ProcessMemory, first: Address, link: number): Set<Address> {
  const states = new Set<Address>();
  for (let at = first; at && !states.has(at) && states.size < MOST_THREADS;) {
    states.add(at);
    at = memory.address(at + link);
  }
  return states;
}

/** The runtime points to its interpreter, which points to a thread state that points back. */
function findStates(
  memory: ProcessMemory,
  layout: Layout,
  runtime: Address,
  tidOf: (state: Address) => number | undefined,
): { interpreter: Address; states: Address[] } | undefined {
  for (const interpreter of new Set(memory.addresses(runtime, RUNTIME_WORDS))) {
    const belongs = (state: Address): boolean =>
      memory.address(state + layout.thread_interpreter) === interpreter;
    const candidates = new Set(memory.addresses(interpreter, INTERPRETER_WORDS));
    const any = [...candidates].find((state) => belongs(state) && tidOf(state));
    if (!any) continue;
    const linked = new Set([...follow(memory, any, PREVIOUS), ...follow(memory, any, NEXT)]);
    return { interpreter, states: [...linked].filter(belongs) };
  }
  return undefined;
}

/** The GIL is an interval, its last holder, whether it is taken, and a count of switches. */
function findGil(memory: ProcessMemory, within: Address, states: Address[]): Address | undefined {
  const words = memory.addresses(within, INTERPRETER_WORDS);
  const at = words.findIndex(
    (interval, index) =>
      interval > 0 &&
      interval <= LONGEST_SWITCH_INTERVAL_US &&
      states.includes(words[index + 1]) &&
      words[index + 2] <= 1 &&
      words[index + 3] > 0 &&
      !states.includes(words[index + 3]),
  );
  return at < 0 ? undefined : within + at * WORD_BYTES;
}

/** Undefined if this Python is not one that Weft knows. `tids` are the process's own ids. */
export function findInterpreter(
  target: Target,
  memory: ProcessMemory,
  tids: readonly number[],
): Interpreter | undefined {
  const runtime = runtimeSymbols(target, '_PyRuntime').get('_PyRuntime')?.address;
  const minor = Number(target.runtime?.version?.split('.')[1]);
  const layout = runtime && layoutOf(minor, memory.bytes(runtime, RUNTIME_WORDS * WORD_BYTES));
  if (!runtime || !layout) return undefined;
  const tidOf = (state: Address): number | undefined => {
    const thread = memory.address(state + layout.thread_ident);
    return TID_PLACES.map((place) => memory.int(thread + place)).find((id) => tids.includes(id));
  };
  const found = findStates(memory, layout, runtime, tidOf);
  if (!found) return undefined;
  const gil = findGil(memory, minor >= 12 ? found.interpreter : runtime, found.states);
  const frames = new PythonFrames(memory, layout);
  return {
    stacks: () =>
      new Map(
        found.states
          .map((state) => [tidOf(state) ?? 0, frames.of(state)] as const)
          .filter(([, stack]) => stack.length > 0),
      ),
    gilHolder() {
      const [, lastHolder, isTaken] = gil ? memory.addresses(gil, 3) : [];
      return isTaken === 1 ? tidOf(lastHolder) : undefined;
    },
    isGil: (address) => gil !== undefined && address >= gil && address < gil + GIL_BYTES,
    countSwitches: () => gil && memory.address(gil + 3 * WORD_BYTES),
  };
}
