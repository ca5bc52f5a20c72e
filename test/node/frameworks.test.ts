import { expect, test } from 'vitest';
import { ActorKind, Outcome } from '../../core/format/vocabulary';
import { observe, onEachNode, program, where } from './facts';

onEachNode('Express, Fastify and Piscina', (node) => {
  test('record under load with recognisable names', async () => {
    const { status, model, actors, steps, samples, flows, waits } = await observe([
      node,
      program('frameworks.js'),
    ]);
    expect(status).toBe(0);
    expect(model.info.droppedEvents).toBe(0);
    for (const name of ['GET /users/:id', 'GET /stock', 'POST /orders']) {
      expect(where(actors, { name, kind: ActorKind.Request, outcome: Outcome.Done })).toHaveLength(
        50,
      );
    }
    expect(where(actors, { name: 'client' })).toHaveLength(3);
    expect(where(waits, { actor: 'client', call: 'fetch' }).length).toBeGreaterThanOrEqual(3);

    const { time } = where(samples, { at: 'order' })[0];
    const during = where(steps, { thread: 'main' }).filter(
      ({ start, end }) => start <= time && time <= end,
    );
    expect(during).toMatchObject([{ actor: 'POST /orders' }]);

    expect(where(actors, { kind: ActorKind.Thread })).toHaveLength(3);
    // Each of the pool's 100 jobs goes to a worker and comes back.
    expect(flows.length).toBeGreaterThanOrEqual(200);
  });
});

onEachNode('an HTTP/2 server', (node) => {
  test('has a task for each stream', async () => {
    const { stdout, actors, waits } = await observe([node, program('http2.js')]);
    expect(stdout).toBe('/slow,/quick?secret=1,/quick\n');
    const at = expect.stringMatching(/http2\.js:\d+$/);
    const requests = where(actors, { kind: ActorKind.Request });
    expect(requests).toMatchObject([
      { name: 'POST /never', at, outcome: Outcome.Cancelled },
      { name: 'POST /slow', at, outcome: Outcome.Done },
      { name: 'POST /quick', at, outcome: Outcome.Done },
      { name: 'POST /quick', at, outcome: Outcome.Done },
    ]);
    expect(where(waits, { at: 'slow' })).toMatchObject([{ actor: 'POST /slow', timeout: 30 }]);
  });
});
