import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { ROOT } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';

test.concurrent.for([
  ["an installed program's interval is periodic work, of a library", 'some-server/bin', true],
  ["Weft's installed samples are the user's code", 'weft-profiler/samples', false],
] as const)('%s', async ([, folder, inLibrary], { expect }) => {
  const program = join(scratch(), 'node_modules', folder, 'interval.js');
  cpSync(join(ROOT, 'samples', 'heartbeat', 'interval.js'), program);
  const { model } = await record([process.execPath, program, '2']);
  expect(analyse(model).series).toMatchObject([{ name: 'heartbeat', periodMs: 250, inLibrary }]);
});
