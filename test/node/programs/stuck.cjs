const { writeSync } = require('node:fs');

setTimeout(function stuck() {
  if (process.argv[2] === 'wait') {
    writeSync(1, `stuck ${process.pid}\n`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); // @wait
  }
  for (const until = Date.now() + 400; Date.now() < until;); // @spin
  writeSync(1, `stuck ${process.pid}\n`);
  while (true); // @spin
});
