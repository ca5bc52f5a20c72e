/** Compiles the native parts, for this system and for those named with `--systems`. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { type NativePart, type System, THIS_SYSTEM } from '../main/native-parts';
import { DIST, ROOT } from './bundle';

const run = promisify(execFile);

export const NATIVE_SOURCES = join(ROOT, 'instrument', 'native');
const ANY_LIBC = 'any-libc.h';
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'weft-build');

const OWN_COMPILER = process.platform === 'win32' ? 'gcc' : 'cc';
/** As Debian names them. `CC_linux_arm64` and so on name another. */
const CROSS_COMPILERS: Partial<Record<System, string>> = {
  'linux-x64': 'x86_64-linux-gnu-gcc',
  'linux-arm64': 'aarch64-linux-gnu-gcc',
  'win32-x64': 'x86_64-w64-mingw32-gcc',
};

export interface Recipe {
  /** The folders of instrument/native that it reads. A change in one compiles it again. */
  readonly folders: readonly string[];
  /** The flags and files. The compiler runs in instrument/native. */
  args(system: System): readonly string[];
  /** Flags that it is better with, and that not every toolchain has. */
  readonly optional?: readonly string[];
}

/** The name of a constant in C, such as `STEP_BEGIN` for `StepBegin`. */
export function constantName(name: string): string {
  return name.replace(/([a-z])([A-Z])/g, '$1_$2').toUpperCase();
}

/** The files in a folder of instrument/native and below it, as the compiler is to be given them. */
export function filesIn(folder: string, pattern = /\.[cS]$/): string[] {
  return fs
    .readdirSync(join(NATIVE_SOURCES, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => pattern.test(file))
    .sort()
    .map((file) => join(folder, file));
}

/** For a library on Linux. Linked against nothing, it takes whichever C library its host has. */
export const LINUX_LIBRARY = ['-fPIC', '-shared', '-nostdlib', '-fvisibility=hidden'];

function systemFlags(system: System): string[] {
  if (!system.startsWith('linux-')) return [];
  // Atomics out of line would call on glibc. An arm64 kernel may have pages of 64 KiB.
  const arm64 = ['-mno-outline-atomics', '-Wl,-z,max-page-size=65536'];
  return ['-include', ANY_LIBC, ...(system === 'linux-arm64' ? arm64 : [])];
}

function compilerFor(system: System): string | undefined {
  const usual = system === THIS_SYSTEM ? process.env.CC || OWN_COMPILER : CROSS_COMPILERS[system];
  return process.env[`CC_${system.replace('-', '_')}`] || usual;
}

function isWanted(system: System): boolean {
  const flag = process.argv.find((word) => word.startsWith('--systems='));
  const named = flag?.split('=')[1].split(',') ?? (process.env.CI ? ['all'] : []);
  return system === THIS_SYSTEM || named.includes('all') || named.includes(system);
}

/** Returns the file in the cache. Rejects with ENOENT if there is no such compiler. */
async function compile(compiler: string, recipe: Recipe, system: System): Promise<string> {
  const args = [...systemFlags(system), ...recipe.args(system)];
  const { stdout: version } = await run(compiler, ['--version']);
  const hash = createHash('sha256').update([system, version, ...args].join('\0'));
  for (const file of [ANY_LIBC, ...recipe.folders.flatMap((each) => filesIn(each, /\.\w+$/))]) {
    hash.update(fs.readFileSync(join(NATIVE_SOURCES, file)));
  }
  const cached = join(cacheFolder(), `${hash.digest('hex').slice(0, 20)}-${system}`);
  if (fs.existsSync(cached)) return cached;
  // A compiler for Windows adds an extension to a name that has none.
  const partial = `${cached}.${process.pid}`;
  const attempt = (extra: readonly string[]) =>
    run(compiler, [...extra, ...args, '-o', partial], { cwd: NATIVE_SOURCES });
  await attempt(recipe.optional ?? []).catch((error: unknown) =>
    recipe.optional ? attempt([]) : Promise.reject(error),
  );
  fs.renameSync(partial, cached);
  return cached;
}

/** A package may be built by a user who has no home. */
function cacheFolder(): string {
  try {
    fs.mkdirSync(CACHE, { recursive: true });
    fs.accessSync(CACHE, fs.constants.W_OK);
    return CACHE;
  } catch {
    const own = join(ROOT, '.cache', basename(CACHE));
    fs.mkdirSync(own, { recursive: true });
    return own;
  }
}

async function buildFor(part: NativePart, recipe: Recipe, system: System): Promise<void> {
  const output = join(DIST, part.file(system));
  const compiler = compilerFor(system);
  // An older build must not pass for this one.
  if (!compiler || !isWanted(system)) return fs.rmSync(output, { force: true });
  try {
    const built = await compile(compiler, recipe, system);
    fs.mkdirSync(dirname(output), { recursive: true });
    fs.copyFileSync(built, `${output}.new`);
    // A process that has the old one mapped must not see it change.
    fs.renameSync(`${output}.new`, output);
  } catch (error) {
    fs.rmSync(output, { force: true });
    const { code, stderr, message } = error as Error & { code?: unknown; stderr?: string };
    const why = code === 'ENOENT' ? `${compiler} is not installed` : stderr || message;
    const problem = `Built without ${part.title} for ${system}: ${why}`;
    // Weft runs without it, and users' own CI installs Weft too. So only this project's CI stops.
    if (process.env.WEFT_REQUIRE_NATIVE) throw new Error(problem, { cause: error });
    console.warn(problem);
  }
}

export async function compilePart(part: NativePart, recipe: Recipe): Promise<void> {
  await Promise.all(part.systems.map((system) => buildFor(part, recipe, system)));
}
