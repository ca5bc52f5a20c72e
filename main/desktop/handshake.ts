/** How `weft open` and the app that it starts talk: arguments one way, lines of output the other. */

/** Tells the app that `weft open` started it and waits for it. */
export const FROM_TERMINAL = '--from-terminal';
export const COMPARE = '--compare';
/** Carries `NODE_OPTIONS` past Electron, which would obey some of them and strike out others. */
export const HELD_NODE_OPTIONS = 'WEFT_HELD_NODE_OPTIONS';

/** What the app prints once its first window has loaded. */
export const WINDOW_SHOWN = 'weft window shown';
/** Begins a line that is meant for the user. */
export const SAY = 'weft: ';
