import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ActorFlag, ActorKind, Outcome } from '../../core/format/vocabulary';
import { scratch, start } from '../support/weft';
import { observe, onEachNode, where } from './facts';

/** Statements of an async function. `#` stands for the next number, which is logged in turn. */
const { statements } = fc.letrec<{ statement: string; statements: string }>((tie) => {
  const inside = (...forms: string[]) =>
    fc
      .tuple(fc.constantFrom(...forms), tie('statements'), tie('statements'))
      .map(([form, first, second]) =>
        form.replace(/\b[AB]\b/g, (hole) => (hole === 'A' ? first : second)),
      );
  return {
    statements: fc
      .array(tie('statement'), { minLength: 1, maxLength: 3 })
      .map((all) => all.join(' ')),
    statement: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        'log(#);',
        'await null; log(#);',
        'await { then: (go) => go() }; log(#);',
        'await Promise.reject().catch(() => log(#));',
        'await new Promise(setImmediate); log(#);',
        'await new Promise(process.nextTick); log(#);',
        'await new Promise(queueMicrotask); log(#);',
      ),
      inside(
        'await (async () => { A })();',
        'await (async () => (async () => { A })())();',
        '(async () => { A })();',
        'await Promise.all([(async () => { A })(), 1, (async () => { B })()]);',
        'await Promise.race([(async () => { A })(), (async () => { B })()]);',
        'Promise.resolve().then(async () => { A }).finally(async () => { B });',
        'for await (const _ of (async function* () { A; yield })()) { B }',
        'process.nextTick(async () => { A });',
        'setImmediate(async () => { A });',
        'await pLimit(1)(async () => { A });',
        'await new Mutex().runExclusive(async () => { A });',
      ),
    ),
  };
});

function generated(): string {
  let count = 0;
  const bodies = fc.sample(statements, 150).map((body) => body.replaceAll('#', () => `${count++}`));
  const library = (name: string) => JSON.stringify(import.meta.resolve(name));
  return `import pLimit from ${library('p-limit')};
    import { Mutex } from ${library('async-mutex')};
    const seen = [];
    const log = (number) => seen.push(number);
    process.on('exit', () => console.log(seen.join()));
    ${bodies.map((body) => `(async function root() { await null; ${body} })();`).join('\n')}`;
}

onEachNode('generated async programs', (node) => {
  test('keep their order, and every task that begins ends', async () => {
    const file = join(scratch(), 'generated.mjs');
    writeFileSync(file, generated());
    const [plain, recorded] = await Promise.all([
      start([node, file]).finished,
      observe([node, file]),
    ]);
    expect(plain.stdout.split(',').length).toBeGreaterThan(500);
    expect(recorded.stdout).toBe(plain.stdout);

    const own = recorded.actors.filter(({ flags }) => !(flags & ActorFlag.Internal));
    expect(where(own, { name: 'root' })).toHaveLength(150);
    const chains = own.filter(({ kind }) => kind === ActorKind.Coroutine || kind === ActorKind.Job);
    expect(chains.filter(({ outcome }) => outcome !== Outcome.Done)).toEqual([]);
  });
});
