// A command-line tool: it reads, computes for a good while with nobody waiting, and exits.
import { readFile } from 'node:fs/promises';

function compute() {
  const until = performance.now() + 200;
  while (performance.now() < until);
}

compute();
await readFile(import.meta.filename);
compute();
