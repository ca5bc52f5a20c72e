// Password hashes fill libuv's four threads, so that reading a small file has to wait its turn.
//
// Usage: node saturated-pool.js [--cured]
import { pbkdf2 } from 'node:crypto';
import { readFile } from 'node:fs';

const AT_ONCE = process.argv.includes('--cured') ? 2 : 16;
let passwords = 16;

function hashPassword() {
  if (passwords-- > 0) pbkdf2('password', 'salt', 150_000, 64, 'sha512', hashPassword);
}

for (let count = 0; count < AT_ONCE; count++) hashPassword();

const asked = performance.now();
readFile(import.meta.filename, function useSettings() {
  console.log(`reading a small file took ${(performance.now() - asked).toFixed(1)} ms`);
});
