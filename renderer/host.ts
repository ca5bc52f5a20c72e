/**
 * Everything that the viewer can ask of the machine it runs for. Electron's preload and the loopback
 * server both carry these calls to the one implementation in main/host/.
 */

/** What the worker opens. `data` is an absolute URL to stream from, or the bytes themselves. */
export interface TraceInput {
  readonly name: string;
  readonly size?: number;
  readonly data: string | Blob;
}

/** A file that the host has agreed to serve. `url` is relative to the page. */
export interface HostFile {
  readonly name: string;
  readonly path: string;
  readonly size: number;
  readonly url: string;
}

export interface Startup {
  readonly files: readonly HostFile[];
}

export interface HostCalls {
  start(): Promise<Startup>;
}

export interface Host extends HostCalls {
  readonly kind: 'desktop' | 'browser' | 'export';
}

/** How the result of a call travels, since an `Error` does not cross either boundary intact. */
export type Reply = { readonly value?: unknown } | { readonly error: string };

/** What Electron's preload puts on `window`. */
export interface DesktopBridge {
  call(name: string, args: readonly unknown[]): Promise<Reply>;
}
