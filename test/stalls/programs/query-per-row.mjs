// One query for each row of another.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES });
const app = express();
app.get('/authors', async (request, response) => {
  const { rows } = await pool.query('select generate_series(1, 80) as id');
  for (const { id } of rows) {
    await pool.query('select $1::int, pg_sleep(0.002)', [id]); // culprit
  }
  response.end();
});
await serve(app);
