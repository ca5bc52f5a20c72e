// Ticks, blocks the loop once when standard input says so, and ticks on until that input ends.
const timer = setInterval(function tick() {}, 10);
process.stdin.on('data', function stall() {
  const until = performance.now() + 1500;
  while (performance.now() < until);
});
process.stdin.on('end', () => clearInterval(timer));
setTimeout(() => console.log('waiting'), 3500);
