// What `--require` loads in every thread of a launched program.
import { SESSION_VARIABLE } from '../../core/format/ring';
import { start } from './agent';

const folder = process.env[SESSION_VARIABLE];
try {
  if (folder) start(folder);
} catch {
  // The recording is over, or this thread may not reach it. The program runs without.
}
