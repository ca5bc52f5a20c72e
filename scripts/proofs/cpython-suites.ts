// Runs CPython's own concurrency tests with and without `weft record`, and compares each test's
// result. Usage: tsx scripts/proofs/cpython-suites.ts [VERSION...] [test_NAME...]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findPythonVersion, ROOT } from '../../test/support/needs';

const SUITES = ['test_threading', 'test_queue', 'test_concurrent_futures', 'test_asyncio'];
const VERSIONS = ['3.11', '3.13', '3.14', '3.15'];

function chosen(pattern: RegExp, otherwise: string[]): string[] {
  const named = process.argv.slice(2).filter((argument) => pattern.test(argument));
  return named.length > 0 ? named : otherwise;
}

/** Some builds of 3.11 install no test_concurrent_futures. Debian's libpython3.11-testsuite has it. */
function pythonWithSuite(version: string, suite: string): string {
  const has = (python?: string) =>
    python && spawnSync(python, ['-c', `import test.${suite}`]).status === 0;
  const python = [findPythonVersion(version), `/usr/bin/python${version}`].find(has);
  if (!python) throw new Error(`No Python ${version} with ${suite} was found.`);
  return python;
}

/** Each test's name and result, from the suite's JUnit file. */
function results(recorder: string[], python: string, suite: string): Map<string, string> {
  const cwd = mkdtempSync(join(tmpdir(), 'weft-suites-'));
  const command = [
    ...recorder,
    python,
    '-m',
    'test',
    '--timeout=900',
    '--junit-xml=out.xml',
    suite,
  ];
  const { stdout } = spawnSync(command[0], command.slice(1), {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const read = `import xml.etree.ElementTree as E
for case in E.parse("out.xml").iter("testcase"):
    tags = [each.tag for each in case if each.tag in ("failure", "error", "skipped")]
    print(case.get("name"), *tags or ["passed"], sep="\\t")`;
  const lines = spawnSync(python, ['-c', read], { cwd, encoding: 'utf8' })
    .stdout.trim()
    .split('\n');
  rmSync(cwd, { recursive: true, force: true });
  if (lines.length < 2) throw new Error(`${suite} did not finish:\n${stdout.slice(-2000)}`);
  const verdict = /^Result: (.*)$/m.exec(stdout)?.[1] ?? 'none';
  const cases = lines.map((line) => line.split('\t') as [string, string]);
  return new Map([...cases, ['the suite as a whole', verdict]]);
}

const weft = [process.execPath, join(ROOT, 'dist', 'cli.cjs'), 'record', '-o', 'suite.weft', '--'];
for (const version of chosen(/^3\./, VERSIONS)) {
  for (const suite of chosen(/^test_/, SUITES)) {
    const python = pythonWithSuite(version, suite);
    const [plain, recorded] = [[], weft].map((recorder) => results(recorder, python, suite));
    const names = [...new Set([...plain.keys(), ...recorded.keys()])];
    const differing = names.filter((name) => plain.get(name) !== recorded.get(name));
    console.log(`Python ${version}, ${suite}: ${plain.size - 1} tests, ${differing.length} differ`);
    for (const name of differing)
      console.log(`  ${name}: ${plain.get(name)} without, ${recorded.get(name)} with Weft`);
    if (differing.length > 0) process.exitCode = 1;
  }
}
