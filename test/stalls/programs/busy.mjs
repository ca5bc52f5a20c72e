// Loaded before a program, so that it makes promises far faster than the light level follows them.
async function churn(awaits) {
  while (awaits-- > 0) await null;
}
await churn(100_000);
setInterval(() => churn(300), 5).unref();
