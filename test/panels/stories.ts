/** Small traces with round numbers. Each is ten seconds long. */
import { join } from 'node:path';
import { ResourceKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { times } from '../timeline/stories';

export const SHOP_SOURCE = join(import.meta.dirname, 'programs', 'shop.py');

const inOrder = (lines: Line[]): Line[] => [
  ...lines.sort((a, b) => a[0] - b[0]),
  [10_000, 'Finish'],
];

/**
 * main waits for checkout, which waits 4 s for a lock that stock holds. Meanwhile stock waits for
 * a lock that writer holds, and writer spends 3 s in compress and 1.5 s in checksum.
 */
export function shop(file = SHOP_SOURCE): Line[] {
  const at = (name: string, line: number) =>
    `run /usr/lib/python3.11/threading.py:9 > ${name} ${file}:${line}`;
  const [orders, db] = [{ resource: 'orders_lock' }, { resource: 'db_lock' }];
  return inOrder([
    ...['main', 'checkout', 'stock', 'writer'].map((thread, tid): Line => [
      0,
      'Thread',
      { thread, tid: tid + 1 },
    ]),
    [0, 'Resource', { id: 'orders_lock', kind: ResourceKind.Lock, capacity: 1 }],
    [0, 'Resource', { id: 'db_lock', kind: ResourceKind.Lock, capacity: 1 }],
    [0, 'Join', { actor: 'main', target: 'checkout' }],
    [0, 'Acquire', { actor: 'writer', ...db, stack: at('flush', 16) }],
    [0, 'Acquire', { actor: 'stock', ...orders, stack: at('reserve', 10) }],
    [500, 'Wait', { actor: 'stock', ...db, stack: at('reserve', 11) }],
    [1000, 'Wait', { actor: 'checkout', ...orders, stack: at('pay', 5) }],
    ...times(100, 4600, 100).map((time): Line => {
      const stack =
        time <= 3000
          ? `${at('flush', 17)} > compress ${file}:22`
          : `${at('flush', 18)} > checksum ${file}:26`;
      return [time, 'Sample', { thread: 'writer', stack, weight: 100 }];
    }),
    [4500, 'Release', { actor: 'writer', ...db }],
    [4500, 'Resume', { actor: 'stock', waker: 'writer' }],
    [4500, 'Acquire', { actor: 'stock', ...db, stack: at('reserve', 11) }],
    [4500, 'End', { actor: 'writer' }],
    [5000, 'Release', { actor: 'stock', ...db }],
    [5000, 'Release', { actor: 'stock', ...orders }],
    [5000, 'Resume', { actor: 'checkout', waker: 'stock' }],
    [5000, 'Acquire', { actor: 'checkout', ...orders, stack: at('pay', 5) }],
    [5000, 'End', { actor: 'stock' }],
    [5010, 'Release', { actor: 'checkout', ...orders }],
    [6000, 'End', { actor: 'checkout' }],
    [6000, 'Resume', { actor: 'main', waker: 'checkout' }],
    [6500, 'End', { actor: 'main' }],
  ]);
}

/** After each second of sleep the heartbeat waits for a lock that the counter holds, for so long. */
export function heartbeat(waits: readonly number[]): Line[] {
  const lock = { resource: 'values_lock' };
  const sleep = { actor: 'heartbeat', stack: 'beat app.py:12', delay: 1000 };
  let now = 0;
  const rounds = waits.flatMap((ms): Line[] => {
    const due = now + 1000;
    now = due + ms;
    const wait: Line[] = [
      [due - 1, 'Acquire', { actor: 'counter', ...lock, stack: 'count app.py:7' }],
      [due, 'Wait', { actor: 'heartbeat', ...lock, stack: 'check app.py:20' }],
      [now, 'Release', { actor: 'counter', ...lock }],
      [now, 'Resume', { actor: 'heartbeat', waker: 'counter' }],
    ];
    return [
      [due, 'Resume', { actor: 'heartbeat' }],
      ...(ms > 0 ? wait : []),
      [now, 'Sleep', sleep],
    ];
  });
  return inOrder([
    [0, 'Thread', { thread: 'heartbeat', tid: 1 }],
    [0, 'Thread', { thread: 'counter', tid: 2 }],
    [0, 'Resource', { id: 'values_lock', kind: ResourceKind.Lock, capacity: 1 }],
    [0, 'Sleep', sleep],
    ...rounds,
    [now + 500, 'End', { actor: 'heartbeat' }],
  ]);
}

/** The heartbeat takes its lock at 2 s. At 5 s it wants it again, and never gets it. */
export function stuckHeartbeat(): Line[] {
  const lock = { actor: 'heartbeat', resource: 'values_lock' };
  return inOrder([
    [2000, 'Acquire', lock],
    [2000, 'Release', lock],
    ...heartbeat([0, 0, 0, 0, 6000]).filter(([time]) => time < 10_000),
  ]);
}

export const LATE = [500, 2000, 100, 400, 1000];
export const ON_TIME = [0, 0, 0, 0, 0, 0, 0, 0];

/** A frame every 100 ms, with a layout in it. From 5 s on they all come 40 ms later. */
export function frames(): Line[] {
  return inOrder([
    [0, 'Thread', { thread: 'painter', tid: 1 }],
    [0, 'Warning', { text: 'Locks made by C extensions are not observed.' }],
    [0, 'Warning', { text: 'The GIL was sampled.' }],
    [9950, 'Mark', { actor: 'painter', name: 'shutdown' }],
    ...times(0, 9900, 100).flatMap((due): Line[] => {
      const start = due < 5000 ? due : due + 40;
      return [
        [start, 'SliceBegin', { actor: 'painter', name: 'frame', id: 1 }],
        [start + 5, 'SliceBegin', { actor: 'painter', name: 'layout', id: 2 }],
        [start + 15, 'SliceEnd', { id: 2 }],
        [start + 30, 'SliceEnd', { id: 1 }],
      ];
    }),
  ]);
}

/** Two threads take turns at the GIL: hog for 300 ms until it is pre-empted, and guest for 100 ms. */
export function gilTurns(): Line[] {
  return inOrder([
    [0, 'Thread', { thread: 'hog', tid: 1 }],
    [0, 'Thread', { thread: 'guest', tid: 2 }],
    [0, 'GilWait', { thread: 'guest' }],
    ...times(0, 10_000, 400).flatMap((at): Line[] => [
      [at, 'GilTake', { thread: 'hog' }],
      [at + 300, 'GilDrop', { thread: 'hog', preempted: 1 }],
      [at + 300, 'GilTake', { thread: 'guest' }],
      [at + 400, 'GilDrop', { thread: 'guest', preempted: 1 }],
    ]),
  ]);
}

/** The shop, and beside it a thread that goes through the states that the shop lacks. */
export function everyState(): Line[] {
  return inOrder([
    ...shop().filter(([, kind]) => kind !== 'Finish'),
    [0, 'Thread', { thread: 'poller', tid: 9 }],
    [0, 'Sleep', { actor: 'poller', delay: 1000 }],
    [1000, 'Resume', { actor: 'poller' }],
    [1000, 'Io', { actor: 'poller', name: 'recv' }],
    [1999, 'Resume', { actor: 'poller' }],
    [2000, 'GilWait', { thread: 'poller' }],
    [2888, 'GilTake', { thread: 'poller' }],
    [9000, 'Gap', { count: 10, since: 8001 }],
  ]);
}

/** The same story, with `prefix` before every name, function, file and warning. */
export function renamed(lines: readonly Line[], prefix: string): Line[] {
  return lines.map(([time, kind, fields = {}]): Line => {
    const changed = Object.entries(fields).map(([field, value]) => {
      if (typeof value !== 'string') return [field, value];
      return [
        field,
        field === 'stack'
          ? value.replace(/(^|> )(\S+) /g, `$1${prefix}$2 ${prefix.replaceAll(' ', '/')}`)
          : prefix + value,
      ];
    });
    return [time, kind, Object.fromEntries(changed)];
  });
}
