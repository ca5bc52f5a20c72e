// A callback blocks the loop, after an await. Prints how long it took.
function hog() {
  const began = performance.now();
  while (performance.now() - began < 800);
  console.log(JSON.stringify({ hoggedMs: performance.now() - began }));
}

async function main() {
  for (let turn = 0; turn < 20; turn++) await require('node:fs/promises').stat(__filename);
  setTimeout(hog, 10);
}

main();
