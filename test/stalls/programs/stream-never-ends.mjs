// A transform forgets its callback.
import { Readable, Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import express from 'express';
import { serve } from './support.mjs';

const app = express();
app.get('/export/:id', async (request, response) => {
  const rows = ['a', request.params.id % 4 === 0 ? 'skip' : 'b', 'c'];
  const toCsv = new Transform({
    transform: (row, _, done) => String(row) === 'skip' || done(null, row),
  });
  await pipeline(Readable.from(rows), toCsv, response).catch(() => {}); // culprit
});
await serve(app);
