/**
 * Every bar that decides whether something is reported, with its reason. Times are milliseconds.
 * The anchor for most is that people notice a delay from about 100 ms.
 */

/** At the end of any recording, some calls are simply under way. */
export const NOTICED_OPEN_WAIT_MS = 100;

/** A route is a blind spot once this much of its mean request, and this share, went unobserved. */
export const UNSEEN_ROUTE_MS = 10;
export const UNSEEN_SHARE = 0.25;
