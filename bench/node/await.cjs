// Nothing but awaits.
async function main(awaits) {
  const start = performance.now();
  for (let count = 0; count < awaits; count++) await null;
  console.log(JSON.stringify({ ms: performance.now() - start }));
}

main(Number(process.argv[2]));
