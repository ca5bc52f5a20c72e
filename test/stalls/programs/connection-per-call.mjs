// A script opens a new connection for each of its calls.
import { UPSTREAM } from './support.mjs';

for (let page = 0; page < 6; page++) {
  await fetch(`${UPSTREAM}/?ms=200`, { headers: { connection: 'close' } });
}
