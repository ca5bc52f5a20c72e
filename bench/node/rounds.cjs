// Runs `work(size)` for each size that it reads, and answers with what that took. One process serves
// many rounds, so that they can alternate closely with those of another.
const { createInterface } = require('node:readline');

module.exports = function serveRounds(work) {
  createInterface(process.stdin)
    .on('line', async (size) => {
      const start = performance.now();
      await work(Number(size));
      const ms = performance.now() - start;
      globalThis.gc?.();
      console.log(JSON.stringify({ ms, pid: process.pid, memory: process.memoryUsage() }));
    })
    .on('close', () => process.exit());
};
