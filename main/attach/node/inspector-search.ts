/** Tells the inspector that a signal opens from the servers of the program's workers. */
import { messageOf } from '../../../core/user-error';
import { EXITED, RECORD_INSTEAD, refused } from '../refusals';
import { isRunning, type Target } from '../system/target';
import { Inspector } from './inspector';
import { type Listener, sideChannels, sideListeners } from './sockets';

export interface Opened {
  readonly inspector: Inspector;
  /** The port that Node had set aside for it, if it is Weft that opened it. */
  readonly formerPort: number | undefined;
}

export async function firstInspector(target: Target, listeners: readonly Listener[]) {
  for (const listener of listeners) {
    const inspector = await Inspector.connect(target, listener).catch(() => undefined);
    if (inspector) return inspector;
  }
  return undefined;
}

/** Made before the signal is sent. The inspector gets a new event loop, so older loops are ignored. */
export class InspectorSearch {
  /** The descriptor that the injector saw a new thread bind to the inspector's port. */
  boundDescriptor: number | undefined;
  private readonly earlier: ReadonlySet<string>;
  private readonly asked = new Set<number>();

  constructor(
    private readonly target: Target,
    readonly port: number,
  ) {
    this.earlier = sideChannels(target);
  }

  /**
   * With `asksAll`, each other new listener is asked once what it is. It may be the inspector on a
   * port that the program has chosen, or the server of a worker that has just started.
   */
  async look(asksAll: boolean): Promise<Opened | undefined> {
    const { target, port } = this;
    const listeners = sideListeners(target, this.earlier);
    const isExpected = (listener: Listener): boolean =>
      listener.descriptor === this.boundDescriptor || listener.port === port;
    const expected = listeners.filter(isExpected);
    // Any server may bind to port 0.
    if (expected.length > 0 && port !== 0)
      return { inspector: await this.connectTo(expected[0]), formerPort: port };
    for (const listener of asksAll ? [...expected, ...listeners] : expected) {
      if (this.asked.has(listener.inode)) continue;
      this.asked.add(listener.inode);
      const inspector = await firstInspector(target, [listener]);
      if (!inspector) continue;
      // The injector may have named the descriptor while this was being asked.
      return { inspector, formerPort: port === 0 || isExpected(listener) ? port : listener.port };
    }
    return undefined;
  }

  private async connectTo(listener: Listener): Promise<Inspector> {
    const { target } = this;
    try {
      return await Inspector.connect(target, listener);
    } catch (error) {
      const cause = `its inspector opened on port ${listener.port}, and Weft could not use or close it (${messageOf(error)})`;
      throw refused(target.pid, isRunning(target) ? { cause, cure: RECORD_INSTEAD } : EXITED);
    }
  }
}
