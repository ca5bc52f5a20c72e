// The time limit of a race is never cleared.
import fs from 'node:fs/promises';

const limit = new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error('timed out')), 1500); // culprit
});
await Promise.race([fs.readFile(import.meta.filename), limit]);
