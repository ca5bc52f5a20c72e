// Writes far more events between two of the recorder's visits than a small ring holds.
async function flood() {
  for (let count = 0; count < 20_000; count++) await null;
}

Promise.all([flood(), flood()]).then(() => {
  let beats = 0;
  const interval = setInterval(function afterwards() {
    if (++beats === 100) clearInterval(interval);
    setImmediate(function last() {});
  }, 10);
});
