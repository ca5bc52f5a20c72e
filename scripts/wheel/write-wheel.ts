/**
 * Makes a wheel of the built dist/. `weft` is the API; `weft_profiler` holds the command, so that a
 * copy of weft.py in a user's project cannot hide it.
 */
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { type DeflateOptions, type Zippable, zipSync } from 'fflate';
import { findPart, NATIVE_PARTS, type System } from '../../main/native-parts';
import manifest from '../../package.json';
import { ROOT } from '../bundle';

/** Node's own builds need glibc 2.28. */
const PLATFORM_TAGS: Partial<Record<System, string>> = {
  'linux-x64': 'manylinux_2_28_x86_64',
  'linux-arm64': 'manylinux_2_28_aarch64',
};

const NAME = `weft_profiler-${manifest.version}`;
const INFO = `${NAME}.dist-info`;
/** A fixed date, so that the same files make the same wheel. */
const DATE = new Date(2000, 0, 1);

/** A folder with `bin/node` and `LICENSE` for a system. */
export interface OwnNode {
  readonly system: System;
  readonly folder: string;
}

interface Member {
  readonly bytes: Uint8Array;
  readonly isProgram?: boolean;
}

function fileAt(...path: string[]): Member {
  const file = join(...path);
  return { bytes: readFileSync(file), isProgram: (statSync(file).mode & 0o100) !== 0 };
}

const lines = (...all: string[]): Member => ({ bytes: Buffer.from(`${all.join('\n')}\n`) });

function filesUnder(folder: string, prefix: string): [string, Member][] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => !file.includes('__pycache__') && statSync(join(folder, file)).isFile())
    .sort()
    .map((file) => [`${prefix}/${file.replaceAll(sep, '/')}`, fileAt(folder, file)]);
}

function membersOf(tag: string, node: OwnNode | undefined): Map<string, Member> {
  const members = new Map([
    ['weft/__init__.py', fileAt(ROOT, 'instrument', 'python', 'weft.py')],
    ['weft/py.typed', lines()],
    ...['weft', 'weft_profiler'].flatMap((name) =>
      filesUnder(join(import.meta.dirname, name), name),
    ),
    ...['dist', 'samples'].flatMap((name) => filesUnder(join(ROOT, name), `weft_profiler/${name}`)),
    // The samples for Node are modules, whatever package.json lies above the environment.
    ['weft_profiler/package.json', lines(JSON.stringify({ type: manifest.type }))],
  ]);
  if (node) {
    members.set('weft_profiler/node', fileAt(node.folder, 'bin', 'node'));
    members.set(`${INFO}/LICENSE.node`, fileAt(node.folder, 'LICENSE'));
    for (const part of NATIVE_PARTS) {
      for (const system of part.systems.filter((each) => each !== node.system))
        members.delete(`weft_profiler/dist/${part.file(system)}`);
    }
  }
  const metadata = lines(
    'Metadata-Version: 2.1',
    `Name: ${manifest.name}`,
    `Version: ${manifest.version}`,
    `Summary: ${manifest.description}`,
    `Author: ${manifest.author}`,
    `License: ${manifest.license}`,
    'Requires-Python: >=3.8',
    'Description-Content-Type: text/markdown',
    '',
    readFileSync(join(ROOT, 'README.md'), 'utf8'),
  );
  const format = ['Wheel-Version: 1.0', 'Generator: weft', `Root-Is-Purelib: ${!node}`];
  return members
    .set(`${INFO}/LICENSE`, fileAt(ROOT, 'LICENSE'))
    .set(`${INFO}/METADATA`, metadata)
    .set(`${INFO}/WHEEL`, lines(...format, `Tag: ${tag}`))
    .set(`${INFO}/entry_points.txt`, lines('[console_scripts]', 'weft = weft_profiler:main'));
}

function recordOf(members: Map<string, Member>): Member {
  const rows = [...members].map(([name, { bytes }]) => {
    return `${name},sha256=${createHash('sha256').update(bytes).digest('base64url')},${bytes.length}`;
  });
  return lines(...rows, `${INFO}/RECORD,,`);
}

/** What a wheel for `system` would lack. */
export function missingParts(system: System): string[] {
  return NATIVE_PARTS.filter(
    (part) => part.systems.includes(system) && 'problem' in findPart(part, system),
  ).map(({ title }) => title);
}

/** Without `node`, the wheel is for any system, and uses the Node on the PATH. Returns its path. */
export function writeWheel(
  folder: string,
  node?: OwnNode,
  level?: DeflateOptions['level'],
): string {
  const tag = `py3-none-${node ? PLATFORM_TAGS[node.system] : 'any'}`;
  const members = membersOf(tag, node);
  members.set(`${INFO}/RECORD`, recordOf(members));
  const entries: Zippable = {};
  for (const [name, { bytes, isProgram }] of members) {
    // pip takes a file's mode from the attributes of Unix, which is system 3.
    entries[name] = [bytes, { os: 3, attrs: (isProgram ? 0o100755 : 0o100644) << 16 }];
  }
  const path = join(folder, `${NAME}-${tag}.whl`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(path, zipSync(entries, { level, mtime: DATE }));
  return path;
}
