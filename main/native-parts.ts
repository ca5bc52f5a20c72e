/** Where the compiled parts are. They are made when the package is built, and never later. */
import { existsSync } from 'node:fs';
import { readText } from './attach/system/proc';
import { installedPath } from './install-paths';

/** An operating system and a processor as Node names them, such as `linux-arm64`. */
export type System = `${NodeJS.Platform}-${NodeJS.Architecture}`;

export const THIS_SYSTEM: System = `${process.platform}-${process.arch}`;

/** One file serves every C library, so the names do not tell glibc from musl. */
const LINUX: readonly System[] = ['linux-x64', 'linux-arm64'];

/** musl's loader, if that is what Weft itself runs on. */
export function muslLoader(): string | undefined {
  return /\/\S*ld-musl-\S+$/m.exec(readText('/proc/self/maps'))?.[0];
}

export interface NativePart {
  readonly title: string;
  /** Completes "Without it,". */
  readonly lost: string;
  /** The systems that it is written for. */
  readonly systems: readonly System[];
  /** Its path in dist/. */
  file(system: System): string;
}

/** The Node agent may run where this module is not, so it spells the name itself: ring/native.ts. */
export const NODE_ADDON: NativePart = {
  title: "the Node agent's addon",
  lost: 'Node has no light level, CPU times or samples of workers, and fewer awaits have a line',
  systems: [...LINUX, 'win32-x64'],
  file: (system) => `node/${system}.node`,
};

export const PYTHON_LIBRARY: NativePart = {
  title: "the Python agent's library",
  lost: 'Python has no exact GIL events, peers or requests, and recording costs more',
  systems: LINUX,
  file: (system) => `python/native-${system}.so`,
};

/** Starts the agent in a Python that skips `sitecustomize`. */
export const ISOLATED_STARTER: NativePart = {
  title: 'the starter for isolated Pythons',
  lost: 'a Python that runs with -I, -E or -S is not recorded',
  systems: LINUX,
  file: (system) => `python/isolated-${system}.so`,
};

export const INJECTOR: NativePart = {
  title: 'the injector',
  lost: "Weft cannot attach to Python before 3.14, read Python's stacks from outside, or attach to a Node whose inspector's port is taken or that has a network of its own",
  systems: LINUX,
  file: (system) => `attach/inject-${system}`,
};

/** Lists processes and their ports, and starts a program so that it can outlive Weft. */
export const WINDOWS_HELPER: NativePart = {
  title: 'the helper for Windows',
  lost: 'Weft cannot list or attach to processes, and a recorded program ends with Weft',
  systems: ['win32-x64'],
  file: (system) => `attach/helper-${system}.exe`,
};

export const NATIVE_PARTS = [
  NODE_ADDON,
  PYTHON_LIBRARY,
  ISOLATED_STARTER,
  INJECTOR,
  WINDOWS_HELPER,
];

/** A `problem` completes "It is not in use, because". */
export type FoundPart = { readonly path: string } | { readonly problem: string };

export function pathOfPart(part: NativePart, system = THIS_SYSTEM): string {
  return installedPath('dist', part.file(system));
}

export function findPart(part: NativePart, system = THIS_SYSTEM): FoundPart {
  const path = pathOfPart(part, system);
  if (existsSync(path)) return { path };
  if (!part.systems.includes(system)) return { problem: `there is none for ${system}` };
  return { problem: `this copy of Weft was built without a C compiler for ${system}` };
}
