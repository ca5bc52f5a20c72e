/** A signal that the target has yet to act on opens its inspector, even if Weft has given up. */
import { UserError } from '../../../core/user-error';
import { isClaimed } from '../claim';
import { type Entry, waitFor } from '../entry';
import { readTarget } from '../system/target';
import { callEnter } from './call-enter';
import type { InspectorSearch } from './inspector-search';

async function closeOnceOpen(entry: Entry, search: InspectorSearch): Promise<void> {
  const { machine, target } = entry;
  const opened = await waitFor({ target, signal: undefined }, async () => {
    // Without a claim, our session folder is gone too, so entering can only close the inspector.
    if (!(await isClaimed(target))) return search.look(true);
    // Another attach has the claim and may need the inspector, so wait until its agent is in.
    if (!readTarget(machine, target.pid)?.recorder) return undefined;
    return (await search.look(true)) ?? null;
  });
  if (opened) await callEnter(entry, opened).finally(() => opened.inspector.disconnect());
}

/** Keeps this process alive until the inspector has opened and closed. Returns the error to show. */
export function giveUpAfterSignal(entry: Entry, search: InspectorSearch): UserError {
  // The target has exited, or its inspector is out of reach, and nobody is waiting to be told.
  closeOnceOpen(entry, search).catch(() => {});
  return new UserError(
    `stopped before getting into process ${entry.target.pid}; nothing was recorded. Its inspector will open when the call returns, so Weft stays to close it; another Ctrl+C would leave it open`,
  );
}
