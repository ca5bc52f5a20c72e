const play = require('./lock-scenes.cjs');

play(require('async-mutex'), require('p-limit').default, require('p-queue').default);
