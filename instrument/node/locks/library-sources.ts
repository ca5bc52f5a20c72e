/**
 * Adds a statement to the source of the lock libraries as Node loads them. An ES module's exports
 * cannot be replaced, and a loader hook would start a thread and reorder the program's start-up.
 * No line moves, and without an agent the statement does nothing.
 */
import { whenLoaded } from '../builtins';
import { currentSite } from '../code/capture';
import { AGENT_KEY } from '../registry';
import { wrap } from '../wrap';

type Edit = (source: string) => string;

const AGENT = `globalThis[Symbol.for('${AGENT_KEY.description}')]`;

const limitedBy = (library: string, queue: string, concurrency: string): string =>
  `$& $1 = ${AGENT}?.limit?.('${library}', ${queue}, ${concurrency}, $1) ?? $1;`;

/** It has a queue for each key. Its own `done` is also called when one of its time limits runs out. */
function editAsyncLock(source: string): string {
  const options = '{ callsBack: fn.length === 1, owner: self }';
  return source
    .replace(
      /self\.queues\[key\] = \[\];|(?=var taskFn = function)/g,
      `$& fn = ${AGENT}?.limit?.('async-lock', self.queues[key], 1, fn, ${options}) ?? fn;`,
    )
    .replace('var done = function (locked, err, ret) {', `$& ${AGENT}?.endTurn?.(fn);`);
}

/** Its worker is one function for all items, so each item's job is kept until its turn. */
function editAsyncQueue(source: string): string {
  const [queues, runs] = ['if (insertAtFront) {', '_worker(data, cb);'];
  if (![queues, runs, 'var item = '].every((part) => source.includes(part))) return source;
  const job = `${AGENT}?.limit?.('async.queue', q._tasks, q.concurrency, _worker, { callsBack: true })`;
  return source
    .replace(queues, `if (q.payload === 1) (weftJobs ??= new WeakMap()).set(item, ${job}); $&`)
    .replace(runs, '(weftJobs?.get(tasks[0]) ?? _worker)(data, cb);')
    .concat('\n;var weftJobs;');
}

const EDITS: readonly (readonly [file: RegExp, edit: Edit])[] = [
  [
    /\/p-limit\/index\.js$/,
    (source) =>
      /const queue = /.test(source) && /\bconcurrency\b/.test(source)
        ? source.replace(
            /const enqueue = \((\w+),[^)]*\) => \{/,
            limitedBy('p-limit', 'queue', 'concurrency'),
          )
        : source,
  ],
  [
    /\/p-queue\/dist\/index\.js$/,
    (source) =>
      source.replace(
        /async add\((\w+),[^)]*\) \{/,
        limitedBy('p-queue', 'this', 'this.concurrency'),
      ),
  ],
  [/\/async-lock\/lib\/index\.js$/, editAsyncLock],
  [/\/async\/(dist\/async\.m?js|internal\/queue\.js)$/, editAsyncQueue],
  [
    /\/async-mutex\/(index\.mjs|lib\/Semaphore\.js)$/,
    (source) =>
      `${source}\n;if (typeof Semaphore === 'function') ${AGENT}?.asyncMutex?.(Semaphore);`,
  ],
];

/** A bundler that reads the same file must get it as it is. */
const LOADER = /^node:internal\/modules\/|[\\/]node_modules[\\/]tsx[\\/]/;

function editFor(_self: unknown, [file]: [unknown]): Edit | undefined {
  const path = file instanceof URL ? file.pathname : file;
  if (typeof path !== 'string' || !/p-limit|p-queue|async/.test(path)) return undefined;
  const edit = EDITS.find(([pattern]) => pattern.test(path.replaceAll('\\', '/')))?.[1];
  return edit && LOADER.test(currentSite()?.place.script ?? '') ? edit : undefined;
}

function edited(edit: Edit, source: unknown): unknown {
  return typeof source === 'string' ? edit(source) : Buffer.from(edit(String(source)));
}

export function editLibrarySources(): void {
  whenLoaded('fs', (fs) =>
    wrap(fs, 'readFileSync', { isConstant: true, before: editFor, replace: edited }),
  );
  if (!process.versions.node.startsWith('20.')) return;
  whenLoaded('fs/promises', (promises) =>
    wrap(promises, 'readFile', {
      isConstant: true,
      before: editFor,
      replace: (edit, reading) =>
        (reading as Promise<unknown>).then((source) => edited(edit, source)),
    }),
  );
}
