// A transaction keeps a row locked during a call to another service.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve, timed, UPSTREAM } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES, max: 20 });
await pool.query('create table stock as select 1 as id, 100 as count');
await Promise.all(Array.from({ length: 12 }, () => pool.query('select pg_sleep(0.01)')));
const app = express();
app.get('/buy', async (request, response) => {
  const client = await pool.connect();
  await client.query('begin');
  await client.query('update stock set count = count - 1');
  await fetch(`${UPSTREAM}/?ms=500`); // culprit
  await client.query('commit');
  client.release();
  response.end();
});
app.get('/restock', async (request, response) => {
  await timed(pool.query('update stock set count = count + 1'));
  response.end();
});
await serve(app);
