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

/** A tone is a colour in one byte: a `State`, one of these two, or `FIRST_IDENTITY` and up. */
export type Tone = number;
/** Blocked, but for work or for another's result, which keeps nobody from a turn. */
export const AWAITING: Tone = 6;
export const COLLECTING: Tone = 7;
export const FIRST_IDENTITY: Tone = 8;

/** Time that costs nobody anything. */
export const QUIET_TONES: readonly Tone[] = [State.Unknown, State.Sleeping, State.Io, AWAITING];

export const TONE_TOKENS: readonly ColorToken[] = [
  ...Object.values(STATE_TOKENS),
  '--state-awaiting',
  causeToken('gc'),
  ...Array.from({ length: IDENTITY_COUNT }, (_, identity) => identityToken(identity)),
];
