/**
 * Whether callbacks and promises are being followed. At the full level they always are. The light
 * level pauses that, and whatever was learned of tasks, promises and locks before a pause is void
 * after it: each carries the number of pauses that there had been when it was made.
 */
import { atStop } from './lifetime';

export const following = {
  isOn: true,
  pauses: 0,
  /** How many more callbacks and promises may be followed before `whenSpent` is called. */
  allowance: Infinity,
  whenSpent: (): void => {},
};

/** Enables something costly, and returns what disables it. */
type Hook = () => () => void;

const hooks: Hook[] = [];
const enabled: (() => void)[] = [];
/** What forgets each probe's state. Tasks are void by then. */
export const afterPause: (() => void)[] = [];

function disableHooks(): void {
  for (const disable of enabled.splice(0)) disable();
}

atStop(disableHooks);

export function whileFollowing(hook: Hook): void {
  hooks.push(hook);
  if (following.isOn) enabled.push(hook());
}

/** No step may be open. */
export function pauseFollowing(): void {
  disableHooks();
  following.isOn = false;
  following.pauses++;
  for (const forget of afterPause) forget();
}

/** No callback of the program's may be running. */
export function resumeFollowing(): void {
  following.isOn = true;
  for (const hook of hooks) enabled.push(hook());
}
