/** What the panels ask of the worker. Each takes the `OpenTrace` first, and returns plain data. */
export const PANEL_QUERIES = {};
