import type { ActorRow, ProcessRow, StackRow, StringRow } from '../../model/rows';
import type { DraftTime } from '../draft/time-axis';

export enum IdScope {
  /** A plain `id`, which writers mean either way. */
  Unstated = 0,
  Process = 1,
  Global = 2,
}

/**
 * One event of the Trace Event Format. Its reader fills the same object again for the next, so
 * keep no reference to it. Text is a row of the strings, or `NONE`.
 */
export interface ChromeEvent {
  readonly phase: string;
  /** NaN where they are missing, like `threadDuration`. */
  readonly time: DraftTime;
  readonly duration: DraftTime;
  readonly threadDuration: DraftTime;
  readonly name: StringRow;
  readonly category: StringRow;
  readonly stack: StackRow;
  readonly id: string;
  readonly idScope: IdScope;
  /** Sets ids apart that would otherwise be equal. */
  readonly scope: string;
  readonly bindId: string;
  /** `FlowRole` bits, for `bindId`. */
  readonly flowRole: number;
  readonly bindsToEnclosing: boolean;
  process(): ProcessRow;
  thread(): ActorRow;
  /** Keeps the arguments in the model, and gives their row. */
  keepArguments(): StringRow;
  parseArguments(): unknown;
}
