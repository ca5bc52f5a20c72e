// Prints each signal that it gets, and exits with their number once standard input ends.
let count = 0;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR2']) {
  process.on(signal, () => console.log(`got ${signal} ${++count}`));
}
process.stdin.on('end', () => process.exit(count)).resume();
console.log('listening');
