/** On these, the app and the server alike stop their recordings in good order before they go. */
export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function keptAt(path: string): string {
  return `a recording that was not saved is kept at ${path}`;
}
