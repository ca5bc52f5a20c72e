/** Adds to a recording what follows from its facts, though no agent could see it. */
import type { ModelBuilder } from '../model-builder';
import type { WaitRow } from '../rows';
import { findConnectionPools } from './connection-pools';
import { openContainingCalls } from './containing-calls';
import { findHandOffPools } from './hand-offs';
import { addPool, type InferredPool } from './inferred-pool';
import { findJobQueues } from './job-queues';
import { findLendingQueues } from './lending-queues';
import { findNativeLocks } from './native-locks';
import { findPeerLocks } from './peer-locks';
import { nameWrappedTasks } from './task-names';
import { findThreadQueues } from './thread-queues';
import { giveUsualLines } from './usual-lines';

/** The most exact comes first, and each leaves alone the waits that an earlier one explained. */
const POOL_FINDERS = [
  findLendingQueues,
  findConnectionPools,
  findPeerLocks,
  findThreadQueues,
  findHandOffPools,
  findJobQueues,
  findNativeLocks,
];

export function infer(builder: ModelBuilder): void {
  const draft = builder.peek();
  nameWrappedTasks(builder, draft);
  giveUsualLines(builder, draft);
  openContainingCalls(builder, draft);
  const taken = new Set<WaitRow>();
  const pools: InferredPool[] = [];
  for (const find of POOL_FINDERS) {
    for (const pool of find(draft, taken)) {
      const queued = pool.queued.filter(
        ({ wait, unseen }) => unseen ?? (!taken.has(wait) && taken.add(wait)),
      );
      if (queued.length > 0) pools.push({ ...pool, queued });
    }
  }
  for (const pool of pools) addPool(builder, draft, pool);
}
