// A server in the style of callbacks, on real drivers. Prints how long its slow query took.
const http = require('node:http');
const express = require('express');
const Redis = require('ioredis');
const pg = require('pg');

const [postgresUrl, redisUrl] = process.argv.slice(2);
const pool = new pg.Pool({ connectionString: postgresUrl, max: 2 });
const redis = new Redis(redisUrl);
const silent = http.createServer(() => {});
const local = (server, path) => `http://127.0.0.1:${server.address().port}${path}`;
let slowMs = 0;

const app = express();
app.get('/report', (request, response) => {
  // prettier-ignore
  redis.get('report', () => { // @cache
    const began = performance.now();
    // prettier-ignore
    pool.query( // @slow
      'select pg_sleep(0.3)',
      (error, { rows }) => {
        slowMs = performance.now() - began;
        redis.set('report', 'made', () => response.json(rows)); // @store
      },
    );
  });
});
app.get('/proxy', (request, response) => {
  http.get(local(silent, '/'), (answer) => answer.pipe(response)); // @proxy
});

const server = app.listen(0, '127.0.0.1', () => {
  silent.listen(0, '127.0.0.1', async () => {
    http.get(local(server, '/proxy'));
    for (let round = 0; round < 4; round++) await (await fetch(local(server, '/report'))).text();
    console.log(slowMs);
    process.exit();
  });
});
