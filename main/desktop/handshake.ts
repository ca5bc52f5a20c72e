/** Tells the app that `weft open` started it and waits for it. */
export const FROM_TERMINAL = '--from-terminal';

/** What the app then prints once its first window has loaded. */
export const WINDOW_SHOWN = 'weft window shown';
