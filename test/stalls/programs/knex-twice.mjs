// Inside a transaction, a query goes through the pool instead of through the transaction.
import express from 'express';
import knex from 'knex';
import { POSTGRES, serve } from './support.mjs';

const db = knex({ client: 'pg', connection: POSTGRES, pool: { min: 0, max: 2 } });
const app = express();
app.get('/transfer', async (request, response) => {
  await db.transaction(async (transaction) => {
    await transaction.raw('select pg_sleep(0.2)');
    await db.raw('select 1'); // culprit
  });
  response.end();
});
app.get('/stats', async (request, response) => response.json(await db.raw('select 1')));
await serve(app);
