import type { Callback } from '../loop/callback-names';

/** What a framework has matched a request to. */
export interface Route {
  /** Such as `/users/:id`. */
  readonly template: string;
  readonly handler: Callback | undefined;
}

/** What the agent knows of a request, from which a framework's route can be found. */
export interface Arrived {
  readonly method: string;
  /** As it arrived. Routers rewrite that of `message`. */
  readonly url: string;
  /** The `IncomingMessage`, or the HTTP/2 stream. */
  readonly message: object;
  /** The server's listener for requests. */
  readonly listener: Callback | undefined;
}
