/**
 * Addons' work for libuv's thread pool, as bcrypt, sharp and sqlite3 queue it. Node announces it
 * like any other resource of an addon's. What tells a job is that libuv has one more request under
 * way right afterwards.
 */
import * as asyncHooks from 'node:async_hooks';
import { beforeNextResource, schedule } from '../loop/callbacks';
import { atCallbackEnd } from '../loop/chain-owners';
import { transport } from '../ring/stream';
import { newJob } from './thread-pool';

const { AsyncResource, asyncWrapProviders } = asyncHooks;

export function watchForAddonJob(resource: object, type: string): void {
  if (type in asyncWrapProviders || resource instanceof AsyncResource) return;
  const { activeRequests } = transport;
  if (!activeRequests) return;
  const job = newJob(type);
  let before = activeRequests();
  const decide = (): void => {
    if (activeRequests() > before) {
      job.queue();
      schedule(resource, job);
    }
    before = Infinity;
  };
  beforeNextResource(decide);
  atCallbackEnd(decide);
}
