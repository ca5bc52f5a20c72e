import { expect, test } from 'vitest';
import { ModelBuilder } from '../../core/model/model-builder';
import { siteOf } from '../../core/model/names';
import { NONE } from '../../core/model/table';

/** The file of the site of a stack, whose frames are given from the outermost as `name file`. */
function siteFile(...frames: string[]) {
  const builder = new ModelBuilder();
  const stack = frames.reduce((caller, frame) => {
    const [name, file] = frame.split(' ').map((text) => builder.string(text));
    return builder.stack(builder.frame(name, file, 1), caller);
  }, NONE);
  const info = { title: '', durationMs: 1, eventCount: 0, complete: true, droppedEvents: 0 };
  return siteOf(builder.finish({ ...info, format: 'weft' }), stack)?.replace(/:1$/, '');
}

const PACKAGE = '/venv/lib/python3.11/site-packages/server/main.py';
const STANDARD = '/usr/lib/python3.11/threading.py';

test.each([
  ["the user's call of a package", ['<module> /app/run.py', `run ${PACKAGE}`], '/app/run.py'],
  [
    'a console script',
    ['<module> /venv/bin/server', `run ${PACKAGE}`, `wait ${STANDARD}`],
    STANDARD,
  ],
  [
    "the user's handler under one",
    ['<module> /venv/bin/server', `run ${PACKAGE}`, 'get /app/a.py', `wait ${STANDARD}`],
    '/app/a.py',
  ],
  ["a function of the user's script", ['main /app/bin/job', `run ${PACKAGE}`], '/app/bin/job'],
  ['WebAssembly', ['get /app/a.js', '$func41 wasm://wasm/0002f80e'], '/app/a.js'],
  ["a wait in the user's script", ['<module> /app/bin/job', `wait ${STANDARD}`], '/app/bin/job'],
])('the site of %s', (_, frames, file) => expect(siteFile(...frames)).toBe(file));
