/** Which token of tokens.css stands for what. */
import { State } from '../../core/model/schema';

export type ColorToken = `--${string}`;

export const IDENTITY_COUNT = 8;

export const STATE_TOKENS: Readonly<Record<State, ColorToken>> = {
  [State.Unknown]: '--state-unknown',
  [State.Running]: '--state-running',
  [State.Ready]: '--state-ready',
  [State.Blocked]: '--state-blocked',
  [State.Sleeping]: '--state-sleeping',
  [State.Io]: '--state-io',
};

/** For a cause's name in the report, such as `lock`. */
export function causeToken(cause: string): ColorToken {
  return `--cause-${cause}`;
}

/** One of a few calm colours that tell holders or functions apart. */
export function identityToken(identity: number): ColorToken {
  return `--identity-${identity % IDENTITY_COUNT}`;
}

export function cssColor(token: ColorToken): string {
  return `var(${token})`;
}
