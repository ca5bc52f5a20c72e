// One path returns without releasing its client.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES, max: 3 });
const app = express();
app.get('/users/:id', async (request, response) => {
  const client = await pool.connect(); // culprit
  const { rows } = await client.query('select 1 where $1::int % 4 <> 0', [request.params.id]);
  if (rows.length === 0) return response.sendStatus(404);
  client.release();
  response.json(rows);
});
app.get('/stats', async (request, response) => response.json(await pool.query('select 1')));
await serve(app);
