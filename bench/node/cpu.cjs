// One long callback that computes and allocates.
const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));

setImmediate(() => {
  const start = performance.now();
  let sum = 0;
  for (let round = 0; round < 40; round++) {
    const values = Array.from({ length: 20_000 }, (_, index) => (index * 7919) % 10_007);
    sum += values.sort((a, b) => a - b)[round] + fibonacci(29);
  }
  console.log(JSON.stringify({ ms: performance.now() - start, sum }));
});
