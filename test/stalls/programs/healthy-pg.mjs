// A pool that is large enough, and a stream of events that stays open.
import express from 'express';
import pg from 'pg';
import { POSTGRES, serve } from './support.mjs';

const pool = new pg.Pool({ connectionString: POSTGRES });
const app = express();
app.get('/users/:id', async (request, response) => response.json(await pool.query('select 1')));
app.get('/events', (request, response) => {
  const timer = setInterval(() => response.write('data: 1\n\n'), 200);
  response.on('close', () => clearInterval(timer));
});
await pool.query('select 1');
await serve(app);
