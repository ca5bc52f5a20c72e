import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';
import { actorsOf, expectRow, PYTHON } from './support';

const SERVER = `from concurrent.futures import ThreadPoolExecutor
def handle(): pass
def main():
    with ThreadPoolExecutor() as pool: pool.submit(handle)
`;

test.skipIf(lacks('Python', PYTHON)).for([
  ["an installer's", 'sys.argv[0] = re.sub("[.]exe$", "", sys.argv[0])', 'server.py:2'],
  ["the user's", 'print(sys.argv)', 'serve:4'],
])(
  "a package's job, started from %s script in bin/, has the right line",
  async ([, line, site]) => {
    const [bin, packages] = ['bin', 'site-packages'].map((name) => join(scratch(), name));
    for (const folder of [bin, packages]) mkdirSync(folder);
    writeFileSync(join(packages, 'server.py'), SERVER);
    const script = `import re, sys\nfrom server import main\n${line}\nsys.exit(main())\n`;
    writeFileSync(join(bin, 'serve'), script);
    const env = { ...process.env, PYTHONPATH: packages };
    const { model, status } = await record([PYTHON!, '-B', join(bin, 'serve')], { env });
    expect(status).toBe(0);
    expectRow(actorsOf(model), { name: 'handle', site });
  },
);
