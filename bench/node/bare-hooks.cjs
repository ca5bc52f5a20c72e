// The floor for async_hooks: hooks that take a timestamp and do nothing with it.
const last = new Float64Array(1);
const stamp = () => void (last[0] = performance.now());

require('node:async_hooks').createHook({ init: stamp, before: stamp, after: stamp }).enable();
