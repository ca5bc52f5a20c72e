// A retry loop awaits promises that are already rejected.
let openUntil = 0;
async function call() {
  if (Date.now() < openUntil) throw new Error('circuit open');
}
async function sendWithRetry() {
  for (;;) {
    try {
      return await call(); // culprit
    } catch {
      continue;
    }
  }
}
const heartbeat = setInterval(() => {}, 50);
setTimeout(() => {
  openUntil = Date.now() + 700;
  sendWithRetry().then(() => setTimeout(clearInterval, 100, heartbeat));
}, 200);
