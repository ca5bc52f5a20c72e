const FLAG = '--semi-space-growth-factor=1';
const START_UP_MS = 1000;
/** The last V8 that is known to have the flag. Any other would complain on standard error. */
const LAST_KNOWN_V8 = 14;

/**
 * V8 doubles the young generation whenever enough objects have survived, up to 48 MB or more. In a
 * recorder a few always do, so over hours it would grow for no gain.
 */
export function keepHeapSteady(): void {
  if (parseInt(process.versions.v8) > LAST_KNOWN_V8) return;
  // Not at once: with a changed flag, Node's own modules lose their compiled code and load slowly.
  setTimeout(
    () => void import('node:v8').then((v8) => v8.setFlagsFromString(FLAG)),
    START_UP_MS,
  ).unref();
}
