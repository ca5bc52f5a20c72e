/** A trace to open: a file that the page holds, or an address that the worker can fetch. */
export type TraceInput =
  | { readonly name: string; readonly blob: Blob }
  | { readonly name: string; readonly url: string; readonly size?: number };

export interface LoadProgress {
  readonly bytesRead: number;
  /** Missing where a size is not known. */
  readonly totalBytes?: number;
}
