// One branch of a handler sends nothing.
import express from 'express';
import { serve } from './support.mjs';

const app = express();
// prettier-ignore
app.get('/items/:id', (request, response) => { // culprit
  if (request.params.id % 4 !== 0) response.end();
});
await serve(app);
