// An addon hashes a password on the event loop, a line before other work.
import bcrypt from 'bcrypt';
import express from 'express';
import { serve } from './support.mjs';

const app = express();
app.get('/sign-up', (request, response) => {
  const hash = bcrypt.hashSync('password', 12); // culprit
  const account = { name: 'ann', hash };
  response.json(Object.keys(account));
});
await serve(app);
