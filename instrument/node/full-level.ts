/** Every step, and every probe. The light level has the same, but pauses them. */
import { executionAsyncResource } from 'node:async_hooks';
import { isMainThread } from 'node:worker_threads';
import { ActorKind, Feature } from '../../core/format/vocabulary';
import type { Beginning } from './beginning';
import { following } from './following';
import { chores, fail, guarded } from './lifetime';
import { probeAsyncMutex } from './locks/async-mutex';
import { probeAtomics } from './locks/atomics';
import { writeFoundWait } from './locks/found-waiting';
import { probeHttpAgents } from './locks/http-agent';
import { editLibrarySources } from './locks/library-sources';
import { endTurn, limit, probeLimiters } from './locks/limiters';
import { observedLibraries, probeLoadedLibraries } from './locks/loaded-libraries';
import { probeWebLocks } from './locks/web-locks';
import type { Callback } from './loop/callback-names';
import { enterUnhooked, enterUnhookedTimer, followCallbacks, schedule } from './loop/callbacks';
import { followPromises } from './loop/promises';
import { endStep } from './loop/steps';
import { Adopts, Task } from './loop/tasks';
import { isTimeout } from './loop/timeout';
import { probeChildren } from './peers/children';
import { writeOverduePeers } from './peers/peer';
import { probeAddons } from './probes/addon-calls';
import { watchForAddonJob } from './probes/addon-jobs';
import { API_HOOKS } from './probes/annotations';
import { probeCrashes } from './probes/crash';
import { probeFoundAwaits } from './probes/found-awaits';
import { probeHeap } from './probes/heap';
import { adoptIo, describeIo } from './probes/io';
import { followParentProcess, probeIpc } from './probes/ipc';
import { probeKeepAlive } from './probes/keep-alive';
import { probeDrainedLoop } from './probes/never-settled';
import { adoptFirstPorts, adoptPort, probePorts } from './probes/ports';
import { probeSyncCalls } from './probes/sync-calls';
import { probeThreadPool } from './probes/thread-pool';
import { adoptTimer, isOfNode, OF_NODE, probeTimers } from './probes/timers';
import type { Agent } from './registry';
import { probeFastify } from './requests/fastify';
import { describeConnection, probeFoundRequests, probeHttpServers } from './requests/http-server';
import { probeHttp2 } from './requests/http2';

const PROBES = [
  probeTimers,
  probeSyncCalls,
  probeAddons,
  probeThreadPool,
  probeHttpServers,
  probeHttp2,
  probeFastify,
  probePorts,
  probeIpc,
  probeChildren,
  probeKeepAlive,
  probeCrashes,
  probeDrainedLoop,
  probeHeap,
  probeAtomics,
  probeWebLocks,
  probeHttpAgents,
  probeLimiters,
  editLibrarySources,
];

export function followEverything({
  time,
  isAttached,
  findsAwaits,
  ownTimer,
  running,
  waitingAt,
  handoff,
}: Beginning): void {
  for (const probe of PROBES) probe();
  if (isAttached) probeLoadedLibraries();
  else if (isMainThread) followParentProcess();
  schedule(ownTimer, { enter: () => endStep() });
  followCallbacks({
    created(resource, type) {
      watchForAddonJob(resource, type);
      return describeIo(resource, type);
    },
    found(resource) {
      if (!isTimeout(resource))
        return describeConnection(resource) ?? adoptPort(resource) ?? adoptIo(resource);
      return isOfNode(resource) ? OF_NODE : adoptTimer(resource, time);
    },
  });
  followPromises();
  chores.push(writeOverduePeers);

  const resource = executionAsyncResource();
  const adopts = isAttached ? Adopts.Nothing : Adopts.Internal;
  if (running && isTimeout(resource)) enterUnhookedTimer(adoptTimer(resource, time));
  else if (running) enterUnhooked(new Task(ActorKind.Coroutine, running, 0, 0, adopts));
  if (isAttached) probeFoundAwaits(findsAwaits === true);
  if (isAttached) probeFoundRequests();
  if (waitingAt) writeFoundWait(waitingAt);
  if (!isMainThread) adoptFirstPorts(handoff);
}

export const FEATURES =
  Feature.AllSteps | Feature.LongSteps | Feature.Locks | Feature.Peers | Feature.Requests;

export const HOOKS: Agent = {
  api: API_HOOKS,
  asyncMutex: guarded(probeAsyncMutex),
  endTurn: guarded(endTurn),
  limit(library, queue, concurrency, work, options) {
    try {
      observedLibraries.add(library);
      return typeof work === 'function' && following.isOn
        ? limit(library, queue, concurrency, work as Callback, options)
        : work;
    } catch (error) {
      fail(error);
      return work;
    }
  },
};
