// Ticks until it is ended. A second interval begins once the file named by the argument exists.
const { existsSync } = require('node:fs');

console.log(`\x1b[32mticker\x1b[0m ${process.pid}`);

function latecomer() {}

let started = false;
setInterval(function firstTicker() {
  if (started || !existsSync(process.argv[2] ?? '')) return;
  started = true;
  setInterval(latecomer, 20);
}, 20);

// In case a failing test leaves it behind.
setTimeout(() => process.exit(), 120_000).unref();
