// An addon's jobs fill libuv's pool, so that file reads queue.
import fs from 'node:fs/promises';
import bcrypt from 'bcrypt';
import express from 'express';
import { serve } from './support.mjs';

const app = express();
app.get('/sign-up', async (request, response) => {
  response.send(await bcrypt.hash('not a secret', 11)); // culprit
});
app.get('/page', async (request, response) =>
  response.send(await fs.readFile(import.meta.filename)),
);
await serve(app);
