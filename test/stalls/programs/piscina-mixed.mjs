// Long reports and short thumbnails share one worker.
import { isMainThread } from 'node:worker_threads';
import { compute, serve, timed } from './support.mjs';

export default compute;

async function main() {
  const { default: express } = await import('express');
  const { Piscina } = await import('piscina');
  const pool = new Piscina({ filename: import.meta.url, minThreads: 1, maxThreads: 1 });
  await pool.run(0);
  const app = express();
  app.get('/report', async (request, response) => {
    response.json(await pool.run(700)); // culprit
  });
  app.get('/thumbnail', async (request, response) => response.json(await timed(pool.run(1))));
  await serve(app);
}
if (isMainThread) main();
