/** The IPC channel on which the page makes its calls. */
export const CALL_CHANNEL = 'weft:call';
