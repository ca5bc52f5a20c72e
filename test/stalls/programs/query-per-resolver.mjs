// Every post asks for its own author, all at once.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES, max: 2 });
async function authorOf(post) {
  const { rows } = await pool.query('select $1::int, pg_sleep(0.002)', [post]); // culprit
  return rows[0];
}
const posts = Array.from({ length: 200 }, (_, id) => id);
const app = express();
app.get('/feed', async (request, response) =>
  response.json(await Promise.all(posts.map(authorOf))),
);
await serve(app);
