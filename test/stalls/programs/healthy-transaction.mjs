// The steps of a transaction are awaited in a row, as they have to be.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES });
await pool.query('select 1');
const app = express();
app.get('/order', async (request, response) => {
  const client = await pool.connect();
  await client.query('begin; select pg_sleep(0.04)');
  await client.query('select pg_sleep(0.04)');
  await client.query('select pg_sleep(0.04)');
  await client.query('select pg_sleep(0.04); commit');
  client.release();
  response.end();
});
await serve(app);
