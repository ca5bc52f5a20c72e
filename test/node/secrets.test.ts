import { expect, test } from 'vitest';
import { observe, program } from './facts';

test.each(['full', 'light'])('no value reaches a trace at the %s level', async (level) => {
  const command = [process.execPath, program('secretive.js')];
  const { model, stderr } = await observe(command, { flags: ['--level', level] });
  expect(stderr).toContain('Error: x9S3CR3Tq7');
  expect(model.strings).toContain('data:');
  const texts = [...model.strings, JSON.stringify(model.processes), JSON.stringify(model.info)];
  expect(texts.filter((text) => text.includes('S3CR3T'))).toEqual([]);
});
