// One long callback that computes and allocates.
const serveRounds = require('./rounds.cjs');

const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));

serveRounds((passes) => {
  let sum = 0;
  for (let pass = 0; pass < passes; pass++) {
    const values = Array.from({ length: 20_000 }, (_, index) => (index * 7919) % 10_007);
    sum += values.sort((a, b) => a - b)[pass] + fibonacci(29);
  }
  return sum;
});
