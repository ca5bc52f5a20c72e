// Keeps the main thread in one native call, under code of the tier that is asked for.
const { execSync } = require('node:child_process');
const { pbkdf2Sync } = require('node:crypto');
const { readSync, writeSync } = require('node:fs');

const [call, warmRounds = 0] = process.argv.slice(2);
const cell = new Int32Array(new SharedArrayBuffer(4));

function hash(isLast) {
  const rounds = isLast ? 2 ** 31 - 1 : 1;
  // prettier-ignore
  return pbkdf2Sync( // hash
    'a', 'b', rounds, 8, String('sha256'),
  );
}

function child() {
  return execSync('exec cat', { stdio: ['inherit', 'pipe', 'pipe'] }); // child
}

function input() {
  return readSync(0, Buffer.alloc(1)); // input
}

function atomics() {
  return Atomics.wait(cell, 0, 0); // atomics
}

const blocking = { hash, child, input, atomics }[call];
const READY = Buffer.from('ready\n');

function handler(isLast) {
  // The last round must take no new path, or V8 would leave its optimised code.
  if (call === 'hash' && warmRounds > 0) return [blocking(isLast)]; // warm handler
  return [blocking(isLast)]; // handler
}

setTimeout(function timer() {
  for (let round = 0; round < warmRounds; round++) handler(false);
  writeSync(1, READY);
  // The line of a call is not that of its last argument.
  // prettier-ignore
  handler( // timer
    Boolean(READY.length),
  );
});
