// One call in five to another service is slow.
import express from 'express';
import { serve, UPSTREAM } from './support.mjs';

const app = express();
app.get('/quote/:id', async (request, response) => {
  await fetch(`${UPSTREAM}/?ms=2`);
  await fetch(`${UPSTREAM}/?ms=${request.params.id % 5 === 0 ? 700 : 2}`); // culprit
  response.end();
});
await fetch(`${UPSTREAM}/?ms=1`);
await serve(app);
