/** A program holds a secret in every place that it can, and neither the trace nor an export has any. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findPython, lacks } from '../support/needs';
import { record } from '../support/record';
import { scratch, weft } from '../support/weft';
import { everyExport } from './everything';

const SECRET = 'k7Qx92Zt';
const python = findPython();
const program = (name: string) => join(import.meta.dirname, 'programs', name);

/** Each secret ends in the name of the place that held it. */
const leaksIn = (bytes: Buffer | string) => [
  ...new Set(bytes.toString('latin1').match(new RegExp(`${SECRET}[a-z\\d]*`, 'gi'))),
];

for (const [runtime, executable, script, variables] of [
  ['Node', process.execPath, 'holds-secrets.cjs', {}],
  ['Python', python, 'holds_secrets.py', {}],
  ['pure Python', python, 'holds_secrets.py', { WEFT_PYTHON_PURE: '1' }],
] as const) {
  test.skipIf(lacks(runtime, executable))(runtime, async () => {
    const command = [
      executable!,
      program(script),
      `--password=${SECRET}Flag`,
      `${SECRET}Argument.js`,
    ];
    const env = { ...process.env, ...variables, SECRET };
    const { stdout, stderr, file, model } = await record(command, { env, cwd: scratch() });
    expect(stdout, stderr).toBe('done\n');
    expect(model.processes.length).toBeGreaterThan(4);
    expect(leaksIn(readFileSync(file))).toEqual([]);
    expect(leaksIn((await weft(['report', '--json', file])).stdout)).toEqual([]);
    // An agent that records no requests has nothing to export as OTLP.
    if (model.requests.length === 0) return;
    for (const [format, bytes] of await everyExport(file))
      expect([format, leaksIn(bytes)]).toEqual([format, []]);
  });
}

test.each([
  ['-e', '1', `postgres://u:${SECRET}@db`],
  ['-e', '1', `${SECRET}.js`],
  ['-p', '1', SECRET],
  [`--eval="${SECRET}.js"`, `${SECRET}.js`],
  ['-pe', `"${SECRET}" //.js`],
])('node %s %s is no part of the title or of a name', async (...args) => {
  const { file } = await record([process.execPath, ...args]);
  expect(leaksIn(readFileSync(file))).toEqual([]);
});
