// An idle primary with two workers. A line of input replaces one of them.
const cluster = require('node:cluster');

if (cluster.isPrimary) {
  const start = () =>
    new Promise((done) =>
      cluster.fork().once('online', function () {
        done(this);
      }),
    );
  Promise.all([start(), start()]).then((workers) => {
    console.log(`workers ${workers.map((worker) => worker.process.pid).join(' ')}\nready`);
    process.stdin.once('data', async () => {
      workers[0].kill();
      console.log(`replacement is ${(await start()).process.pid}`);
    });
  });
} else {
  setInterval(function heartbeat() {}, 50);
}
