/** Where the compiled parts are. They are made when the package is built, and never later. */
import { existsSync } from 'node:fs';
import { installedPath } from './install-paths';

/** An operating system and a processor as Node names them, such as `linux-arm64`. */
export type System = `${NodeJS.Platform}-${NodeJS.Architecture}`;

export const THIS_SYSTEM: System = `${process.platform}-${process.arch}`;

/** One file serves every C library, so the names do not tell glibc from musl. */
const LINUX: readonly System[] = ['linux-x64', 'linux-arm64'];

export interface NativePart {
  readonly title: string;
  /** The systems that it is written for. */
  readonly systems: readonly System[];
  /** Its path in dist/. */
  file(system: System): string;
}

/** The Node agent may run where this module is not, so it spells the name itself: ring/native.ts. */
export const NODE_ADDON: NativePart = {
  title: "the Node agent's addon",
  systems: [...LINUX, 'win32-x64'],
  file: (system) => `node/${system}.node`,
};

export const PYTHON_LIBRARY: NativePart = {
  title: "the Python agent's library",
  systems: LINUX,
  file: (system) => `python/native-${system}.so`,
};

/** Starts the agent in a Python that skips `sitecustomize`. */
export const ISOLATED_STARTER: NativePart = {
  title: 'the starter for isolated Pythons',
  systems: LINUX,
  file: (system) => `python/isolated-${system}.so`,
};

export const INJECTOR: NativePart = {
  title: 'the injector',
  systems: LINUX,
  file: (system) => `attach/inject-${system}`,
};

/** Lists processes and their ports, and starts a program so that it can outlive Weft. */
export const WINDOWS_HELPER: NativePart = {
  title: 'the helper for Windows',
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
