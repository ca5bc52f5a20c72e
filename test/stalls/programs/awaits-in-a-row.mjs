// Three calls, of which none needs another's answer.
import express from 'express';
import { serve, UPSTREAM } from './support.mjs';

const ask = async (what) => (await fetch(`${UPSTREAM}/${what}?ms=120`)).text();
const app = express();
app.get('/home', async (request, response) => {
  const user = await ask('user'); // culprit
  const orders = await ask('orders');
  const news = await ask('news');
  response.json({ user, orders, news });
});
await ask('warm-up');
await serve(app);
