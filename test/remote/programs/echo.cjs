// Prints its arguments, copies its input to its output, and exits with 7.
const { writeFileSync } = require('node:fs');

const { SSH_CONNECTION, WEFT_RELAYED } = process.env;
const facts = { args: process.argv.slice(2), isFar: Boolean(SSH_CONNECTION), WEFT_RELAYED };
writeFileSync('/dev/stderr', `${JSON.stringify(facts)}\n`);
process.stdin.pipe(process.stdout);
process.exitCode = 7;
