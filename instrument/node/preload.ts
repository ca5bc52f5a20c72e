// What `--require` loads. It leaves no trace in the module cache, which programs may walk.
Reflect.deleteProperty(require.cache, __filename);
try {
  module.require('./agent.cjs').launch();
} catch {
  // The recording is over, this thread may not reach it, or this Node is too old for the agent.
  // The program runs without.
}
