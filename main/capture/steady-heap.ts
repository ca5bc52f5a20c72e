import { setFlagsFromString } from 'node:v8';

/** The last V8 that is known to have the flag. Any other would complain on standard error. */
const LAST_KNOWN_V8 = 14;

/**
 * V8 doubles the young generation whenever enough objects have survived, up to 48 MB or more. In a
 * recorder a few always do, so over hours it would grow for no gain.
 */
export function keepHeapSteady(): void {
  if (parseInt(process.versions.v8) <= LAST_KNOWN_V8)
    setFlagsFromString('--semi-space-growth-factor=1');
}
