// Sixteen quick jobs are done long before the loop, which is kept, can hear of them.
const { stat } = require('node:fs');

function keepLoop() {
  for (let job = 0; job < 16; job++) stat(__filename, function onStat() {});
  for (const until = Date.now() + 400; Date.now() < until;);
}

setTimeout(keepLoop, 20);
