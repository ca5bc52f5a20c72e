const interval = setInterval(function beat() {}, 200);
let watchdog;
let left = 50;
setImmediate(function spin() {
  clearTimeout(watchdog);
  watchdog = setTimeout(function bark() {}, 100);
  if (left-- > 0) setTimeout(spin, 0);
});
setTimeout(() => clearInterval(interval), 700);
