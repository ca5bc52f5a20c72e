import { expect, test } from 'vitest';
import { ActorKind, Outcome } from '../../core/format/vocabulary';
import { observe, onEachNode, program, where } from './facts';

onEachNode('a program in regular expressions, WebAssembly, vm and dying workers', (node, major) => {
  test.each(major === 24 ? ['full', 'light'] : ['full'])(
    'is sampled and unharmed at the %s level',
    async (level) => {
      const run = await observe([node, program('awkward.js')], { flags: ['--level', level] });
      expect(run).toMatchObject({
        status: 0,
        stdout: 'false,200000,143137,ERR_SCRIPT_EXECUTION_TIMEOUT\n',
      });
      expect(run.model.info.complete).toBe(true);
      expect(where(run.samples, { at: 'regexp' })).not.toEqual([]);
      if (level === 'light') return;
      expect(where(run.actors, { name: 'main', kind: ActorKind.Coroutine })).toHaveLength(1);
      expect(where(run.actors, { name: 'endWorker', outcome: Outcome.Done })).toHaveLength(4);
      expect(where(run.steps, { actor: 'last' })).toHaveLength(1);
    },
  );
});
