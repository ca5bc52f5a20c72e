// Nothing but awaits.
const serveRounds = require('./rounds.cjs');

serveRounds(async (awaits) => {
  for (let count = 0; count < awaits; count++) await null;
});
