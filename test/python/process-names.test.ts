import { symlinkSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';
import { PYTHON } from './support';

test.skipIf(lacks('Python', PYTHON))('no argument becomes the name of a process', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'app.py'), '');
  const real = execFileSync(PYTHON!, [
    '-c',
    'import sys; print(sys.executable, end="")',
  ]).toString();
  symlinkSync(real, join(cwd, 'python'));
  // It stands for a program that embeds Python, whose arguments may mean anything.
  symlinkSync(real, join(cwd, 'host'));
  const names = {
    './python -c "#SECRET" SECRET': 'python -c',
    './python -Btc"#SECRET" SECRET': 'python -c',
    './python -tc "#SECRET"': 'python -c',
    './python -c "from multiprocessing.SECRET import x"': 'python -c',
    './python -W ignore:SECRET -XSECRET -- app.py SECRET': 'app.py',
    './python -Bm app SECRET': 'app',
    './python - SECRET </dev/null': 'python',
    './host app.py SECRET': 'host',
  };
  const { model } = await record(['sh', '-c', Object.keys(names).join('\n')], { cwd });
  expect(model.processes.map(({ name }) => name)).toEqual(Object.values(names));
  expect(model.strings.join()).not.toContain('SECRET');
});
