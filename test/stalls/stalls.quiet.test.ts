/** Each kind of fault on a real library: the first finding has its kind, its line and its story. */
import { describe, expect, test } from 'vitest';
import { checkBudgets } from '../../core/analysis/budgets/check';
import type { FindingKind } from '../../core/analysis/findings/finding';
import { DEPENDS_ON_SCHEDULER } from '../support/scheduler';
import { cannotStage, stage, type Traffic } from './stage';

type Fault = [program: string, kind: FindingKind, summary: RegExp, ...traffic: Traffic[]];

const STATS: Traffic = ['/stats', 8, 80, 100];

const POOLS: Fault[] = [
  [
    'pg-leak.mjs',
    'pool-leak',
    /^The 3 connections to 127.* GET \/users\/:id took 3 .* without giving them back/,
    ['/users/:id', 20, 40],
    ['/stats', 2, 50, 700],
  ],
  [
    'asyncpg_leak.py',
    'pool-leak',
    /Pool of asyncpg \(3 slots\) .* GET \/users\/{id} took 3 .* without giving them back/,
    ['/users/:id', 20, 40],
  ],
  [
    'pg-held-across-fetch.mjs',
    'pool-held-waiting',
    /GET \/pay keeps one .* waits for fetch to 127.* kept GET \/stats/,
    ['/pay', 2, 10],
    STATS,
  ],
  [
    'sqlalchemy_held.py',
    'pool-held-waiting',
    /GET \/pay keeps one .* waits for requests.get to 127.* kept GET \/stats/,
    ['/pay', 2, 10],
    STATS,
  ],
  [
    'row-lock.mjs',
    'lock-held-waiting',
    /GET \/buy waits for fetch .* holds a lock inside 127.* \(inferred\).* kept GET \/restock/,
    ['/buy', 2, 900, 150],
    ['/restock', 14, 110],
  ],
  [
    'sqlite_write_lock.py',
    'lock-held-waiting',
    /GET \/buy waits for requests.get .* holds a lock behind db.execute \(inferred\).* kept GET \/restock/,
    ['/buy', 2, 1000, 150],
    ['/restock', 8, 200],
  ],
  [
    'bullmq-slots.mjs',
    'pool-saturated',
    /^The 2 workers behind job.waitUntilFinished were taken up by render, .* kept GET \/code/,
    ['/report', 2, 10, 200],
    ['/code', 8, 80],
  ],
  [
    'async-lock-not-done.mjs',
    'lock-held-long',
    /^GET \/reserve never released seats .* kept GET \/reserve waiting/,
    ['/reserve', 8, 50],
  ],
  [
    'async-queue-no-callback.mjs',
    'pool-leak',
    /^The semaphore deliveries \(2 slots\) ran out, .* never gave them back/,
    ['/events/:id', 12, 50],
  ],
  [
    'knex-twice.mjs',
    'deadlock',
    /^GET \/transfer waits at .* for connections to 127.* which it already holds/,
    ['/stats', 1, 0],
    ['/transfer', 2, 10, 200],
  ],
  [
    'redis-shared-connection.mjs',
    'pool-saturated',
    /^The one connection to 127.* client.blpop .* kept GET \/profile/,
    ['/next-job', 1, 0],
    ['/profile', 8, 80, 100],
  ],
  [
    'piscina-mixed.mjs',
    'pool-saturated',
    /^The one worker .* GET \/report.* whose worker runs in compute .* kept GET \/thumbnail/,
    ['/report', 1, 0],
    ['/thumbnail', 8, 80, 100],
  ],
  [
    'bcrypt-fills-libuv.mjs',
    'pool-saturated',
    /libuv thread pool \(4 workers\) .* GET \/sign-up.* bcrypt.hash .* kept GET \/page/,
    ['/sign-up', 12, 2],
    ['/page', 8, 50, 50],
  ],
  [
    'fastapi_threads.py',
    'pool-saturated',
    /CapacityLimiter of anyio .* GET \/report.* requests.get to 127.* kept GET \/health/,
    ['/report', 50, 4],
    ['/health', 4, 50, 350],
  ],
  [
    'waitress_threads.py',
    'pool-saturated',
    /^The server's 2 workers were taken up by GET \/report.* kept GET \/health/,
    ['/report', 2, 5],
    ['/health', 3, 50, 100],
  ],
  [
    'asgiref_one_thread.py',
    'pool-saturated',
    /\(1 worker\) was full of export_rows.* sleeps .* kept load_user/,
  ],
  [
    'process_pool_mixed.py',
    'pool-saturated',
    /\(1 worker\) was full of crunch.* whose worker runs in crunch .* kept abs/,
  ],
  ['import_lock.py', 'lock-held-long', /held import of sqlalchemy/],
];

const HANGS: Fault[] = [
  [
    'stream-never-ends.mjs',
    'hang',
    /^GET \/export\/:id had no complete response .* for pipeline. Nothing settled it/,
    ['/export/:id', 8, 30],
  ],
  [
    'response-forgotten.mjs',
    'hang',
    /^GET \/items\/:id had no complete response .* handler had returned/,
    ['/items/:id', 8, 30],
  ],
  ['silent-peer.mjs', 'hang', /for fetch to 127.* until the end. No answer came/],
  ['stale-timer.mjs', 'kept-alive', /because of the timer made at .* nobody waited for any more/],
  ['open-connection.mjs', 'kept-alive', /because of the socket to 127/],
  ['full_pipe.py', 'full-pipe', /child process seq to end.* stdout was full/],
  [
    'join_before_get.py',
    'full-pipe',
    /its thread QueueFeederThread was writing to a pipe that nobody read/,
  ],
  ['lazy-watcher.mjs', 'kept-alive', /because of the file watcher made at lazy-watcher.mjs/],
  ['dead_worker.py', 'dead-worker', /until its time ran out.* was killed \(SIGKILL\)/],
  ['forked_lock.py', 'inherited-lock', /flusher held it .* when the process was forked/],
  ['unwoken_loop.py', 'loop-not-woken', /^listener called Queue.put_nowait .* main was ready for/],
];

const SLOW_CALLS: Fault[] = [
  [
    'awaits-in-a-row.mjs',
    'serial-awaits',
    /^GET \/home awaits 3 calls one after another/,
    ['/home', 3, 100],
  ],
  [
    'slow-fetch.mjs',
    'slow-call',
    /^4 of 20 requests to GET \/quote\/:id took 7\d\d ms .* was fetch to 127/,
    ['/quote/:id', 20, 30],
  ],
  [
    'slow_await.py',
    'slow-call',
    /^GET \/home took 5\d\d ms .* was ClientSession.\w+ to 127/,
    ['/home', 3, 100],
  ],
  [
    'query-per-resolver.mjs',
    'many-calls',
    /^GET \/feed makes 200 round trips from one line/,
    ['/feed', 2, 900],
  ],
  [
    'query-per-row.mjs',
    'many-calls',
    /^GET \/authors makes 80 round trips .* pool.query to 127/,
    ['/authors', 2, 500],
  ],
  [
    'query_per_row.py',
    'many-calls',
    /^GET \/authors makes 80 round trips .* cursor.execute to 127/,
    ['/authors', 2, 500],
  ],
];

const LOOPS_AND_THREADS: Fault[] = [
  [
    'addon-call.mjs',
    'loop-blocked',
    /GET \/sign-up blocked .* calling .*hashSync/,
    ['/sign-up', 2, 600],
  ],
  ['sync-call-in-listener.mjs', 'loop-blocked', /blocked the event loop .* calling .*execSync/],
  [
    'settled-awaits.mjs',
    'loop-blocked',
    /^sendWithRetry blocked .* awaits at .* that never gave way/,
  ],
  [
    'saturated-loop.mjs',
    'loop-saturated',
    /^The event loop was busy .* was GET \/posts/,
    ['/posts', 70, 15],
  ],
  [
    'executor_exit.py',
    'loop-blocked',
    /^GET \/quote blocked the event loop .* calling Executor.__exit__/,
    ['/quote', 3, 700],
  ],
  ['gil_bound.py', 'gil-bound', /^8 threads computed in Python at the same time/],
  ['gc_pause.py', 'gc-pauses', /^Garbage collection stopped .* The heap was about [\d,]+ MB/],
  [
    'thread_dies.py',
    'thread-died',
    /^checker died of AssertionError .* counter had been pre-empted in mid-work in count/,
  ],
];

describe.each(Object.entries({ POOLS, HANGS, SLOW_CALLS, LOOPS_AND_THREADS }))(
  '%s',
  (_, faults) => {
    for (const [program, kind, summary, ...traffic] of faults) {
      test.skipIf(cannotStage(program))(`${kind} in ${program}`, async () => {
        const run = await stage(program, ...traffic);
        const [first] = run.report.findings;
        expect(first).toMatchObject({
          kind,
          site: run.culprits[0],
          summary: expect.stringMatching(summary),
        });
        // The program times its whole call, of which the wait is all but a little.
        const longestMs = run.longestMs || first.endMs - first.startMs;
        expect((first.endMs - first.startMs) / longestMs).toBeGreaterThan(0.85);
        expect(first.endMs - first.startMs).toBeLessThan(longestMs + 50);
        if (faults !== POOLS || run.analysis.findings[0].resources.length === 0) return;
        const [{ status, actualMs }] = checkBudgets(run, { maxLockWait: 100 });
        expect([status, actualMs! >= first.endMs - first.startMs]).toEqual(['failed', true]);
      });
    }
  },
);

const HEALTHY: [program: string, notes: FindingKind[], ...traffic: Traffic[]][] = [
  ['healthy-pg.mjs', [], ['/users/:id', 60, 25], ['/events', 2, 10]],
  ['healthy-transaction.mjs', [], ['/order', 6, 200]],
  ['connection-per-call.mjs', ['slow-call']],
  ['healthy-batch.mjs', ['pool-saturated', 'drift']],
  ['healthy_workers.py', ['pool-saturated']],
];

describe('what a program means to do is at most a note', () => {
  for (const [program, notes, ...traffic] of HEALTHY) {
    // A machine that stalls makes any program ill for a moment, but not three times running.
    test.skipIf(cannotStage(program))(program, DEPENDS_ON_SCHEDULER, async () => {
      const { report } = await stage(program, ...traffic);
      expect(report.findings.map(({ summary }) => summary)).toEqual([]);
      expect(report.notes.map(({ kind }) => kind)).toEqual(expect.arrayContaining(notes));
      expect(report.notes.filter(({ costMs }) => costMs > report.durationMs)).toEqual([]);
      expect(report.waits[0].site).toContain(program);
    });
  }
});
