// An interval, and a callback that keeps the event loop from it for long.
const interval = setInterval(function heartbeat() {}, 50);

setTimeout(function stall() {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
  setTimeout(() => clearInterval(interval), 200);
}, 300);
