import { expect, test } from 'vitest';
import { cConstants, pythonConstants } from '../../scripts/format-constants';

test("the C agent's constants are the format's", async () => {
  await expect(cConstants()).toMatchFileSnapshot('../../instrument/native/agent/base/format.h');
});

test("the Python agent's constants are the format's", async () => {
  await expect(pythonConstants()).toMatchFileSnapshot('../../instrument/python/_weft/format.py');
});
