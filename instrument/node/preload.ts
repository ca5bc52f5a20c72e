// What `--require` loads. It leaves no trace in the module cache, which programs may walk.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { OPTIONS_FILE, SESSION_VARIABLE, type SessionOptions } from '../../core/format/ring';
import type * as Agent from './agent';
import { loadCompiled } from './code-cache';

Reflect.deleteProperty(require.cache, __filename);
try {
  const folder = process.env[SESSION_VARIABLE];
  if (folder) {
    const options: SessionOptions = JSON.parse(readFileSync(join(folder, OPTIONS_FILE), 'utf8'));
    loadCompiled<typeof Agent>(join(__dirname, 'agent.cjs'), options.codeCache, (agent) =>
      agent.launch(folder, options),
    );
  }
} catch {
  // The recording is over, this thread may not reach it, or this Node is too old for the agent.
  // The program runs without.
}
