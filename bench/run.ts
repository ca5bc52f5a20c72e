// Runs every bench/*.bench.ts, each in a process of its own; name some to run only those.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const SUFFIX = '.bench.ts';
const named = process.argv.slice(2);
const all = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

for (const name of named.length > 0 ? named : all) {
  if (!all.includes(name)) throw new Error(`No benchmark ${name}; there are ${all.join(', ')}.`);
  console.log(`\n${name}`);
  const file = join(import.meta.dirname, name + SUFFIX);
  const { status } = spawnSync(process.execPath, [...process.execArgv, file], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
