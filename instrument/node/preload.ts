// What `--require` loads. It leaves no trace in the module cache, which programs may walk.
Reflect.deleteProperty(require.cache, __filename);
module.require('./agent.cjs').launch();
