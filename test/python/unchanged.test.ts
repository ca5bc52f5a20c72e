import { expect, test } from 'vitest';
import { record } from '../support/record';
import { start } from '../support/weft';
import { onEachAgent, program } from './support';

onEachAgent((python, env, isNative) => {
  test('output, errors, types, paths, descriptors and exit status are the same', async () => {
    const command = [python, program('unchanged.py'), isNative ? 'native' : 'pure'];
    const [plain, recorded] = await Promise.all([
      start(command).finished,
      record(command, { env }),
    ]);
    expect(plain.stdout).toContain('interrupted True');
    expect(recorded.stdout).toBe(plain.stdout);
    expect(recorded.stderr.replace(/^weft: .*\n/gm, '')).toBe(plain.stderr);
    expect(recorded.status).toBe(3);
    expect(recorded.model.info.warnings.join()).not.toMatch(/failed|not all recorded/);
  });
});
