/** The page's `HostCalls`. */
export const CALL_CHANNEL = 'weft:call';
/** The page's `DesktopCalls`. */
export const DESKTOP_CHANNEL = 'weft:desktop';
/** The paths of dropped files. Only the preload sends here, so the page cannot make one up. */
export const LOCATE_CHANNEL = 'weft:locate';
/** What the app asks of the page. */
export const REQUEST_CHANNEL = 'weft:request';
