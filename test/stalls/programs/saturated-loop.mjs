// Each request computes for longer than it takes the next to come.
import express from 'express';
import { serve } from './support.mjs';

const app = express();
app.get('/posts', (request, response) => {
  for (const end = performance.now() + 25; performance.now() < end;); // culprit
  response.end();
});
await serve(app);
