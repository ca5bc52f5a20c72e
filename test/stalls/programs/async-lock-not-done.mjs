// One path returns without calling `done`, so the key stays locked.
import AsyncLock from 'async-lock';
import express from 'express';
import { serve } from './support.mjs';

const seats = new AsyncLock();
let left = 3;

function takeSeat(done) {
  if (left === 0) return;
  setTimeout(() => done(null, left--), 5);
}

const app = express();
app.get('/reserve', async (request, response) => {
  response.json(await seats.acquire('hall', takeSeat)); // culprit
});
await serve(app);
