// Ticks until standard input ends, or for argv[2] ticks.
let ticks = 0;
const timer = setInterval(function tick() {
  console.log(`tick ${++ticks} of ${process.pid}`);
  if (ticks === Number(process.argv[2])) stop();
}, 20);

function stop() {
  clearInterval(timer);
  process.stdin.destroy();
  console.log('done');
}
process.stdin.on('end', stop).resume();
