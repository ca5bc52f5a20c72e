// A transaction stays open during a call to another service.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve, timed, UPSTREAM } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES, max: 2 });
const app = express();
app.get('/pay', async (request, response) => {
  const client = await pool.connect();
  await client.query('begin');
  await fetch(`${UPSTREAM}/?ms=600`); // culprit
  await client.query('commit');
  client.release();
  response.end();
});
app.get('/stats', async (request, response) => response.json(await timed(pool.query('select 1'))));
await serve(app);
