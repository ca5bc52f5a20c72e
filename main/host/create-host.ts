import type { HostCalls } from '../../renderer/host';
import { offerFile } from './host-file';

/** The host of one window, which opens on the files at `paths`. */
export function createHost(paths: readonly string[]): HostCalls {
  return {
    start: async () => ({ files: await Promise.all(paths.map(offerFile)) }),
  };
}
