// The worker returns without its callback for some items, so the queue loses its slots.
import async from 'async';
import express from 'express';
import { serve } from './support.mjs';

const deliveries = async.queue((id, callback) => setTimeout(() => id % 3 && callback(), 5), 2);

const app = express();
app.get('/events/:id', (request, response) => {
  deliveries.push(Number(request.params.id), () => response.end()); // culprit
});
await serve(app);
