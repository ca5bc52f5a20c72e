// A batch keeps to its own limit, reads pages that follow each other, and then polls.
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { UPSTREAM } from './support.mjs';

const download = async (ms) => (await fetch(`${UPSTREAM}/?ms=${ms}`)).text();
await download(1);
const limit = pLimit(4);
await Promise.all(Array.from({ length: 60 }, () => limit(() => download(50))));
const inTurn = pLimit(1);
await Promise.all(Array.from({ length: 8 }, () => inTurn(() => download(50))));
for (let page = 0; page < 5; page++) await download(50);
for (let round = 0; round < 5; round++) {
  await download(60);
  await sleep(100);
}
