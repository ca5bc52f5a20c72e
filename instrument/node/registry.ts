/** How the API, edited libraries and a second attach find the agent of their thread. */
export const AGENT_KEY = Symbol.for('weft.agent');

export interface TurnHooks {
  acquired(): void;
  released(): void;
  abandoned(): void;
}

/** The API may be of another release than the agent: add to this, and change nothing. */
export interface ApiHooks {
  /** Returns the function that ends the span. */
  beginSpan(name: string): () => void;
  mark(name: string): void;
  tick(name: string, periodMs: number | undefined): void;
  /** `lock` is an object that stands for the lock. */
  requestLock(
    lock: object,
    name: string,
    capacity: number,
    isBlocking: boolean,
  ): TurnHooks | undefined;
}

export interface Agent {
  readonly api?: ApiHooks;
  /** Whether its recorder has gone, or has asked it to stop. */
  isAbandoned?(): boolean;
  stop?(): void;
  // For the statements that locks/library-sources.ts adds.
  limit?(
    library: string,
    queue: object,
    concurrency: number,
    work: unknown,
    options?: object,
  ): unknown;
  endTurn?(work: object): void;
  asyncMutex?(semaphore: { prototype: object }): void;
  /** For the portable watchdog. */
  sample?(step: number): void;
}

export function currentAgent(): Agent | undefined {
  return Reflect.get(globalThis, AGENT_KEY);
}

/** Returns the function that takes it out again. */
export function register(agent: Agent): () => void {
  Object.defineProperty(globalThis, AGENT_KEY, { value: agent, configurable: true });
  return () => Reflect.deleteProperty(globalThis, AGENT_KEY);
}
