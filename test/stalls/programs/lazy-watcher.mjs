// Nobody closes the watcher, which the library makes some time after it was called.
import chokidar from 'chokidar';

setTimeout(() => process.exit(), 2000).unref();
chokidar.watch(import.meta.filename); // culprit
