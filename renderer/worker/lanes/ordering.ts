import type { Milliseconds } from '../../../core/model/model';
import { firstFew, folder } from './folders';
import type { Lane } from './lane';

/** A lane that did less than this share of what its busiest sibling did is idle. */
const IDLE_SHARE = 0.002;
const FEW_LANES = 5;

/** The lane of a thread or task, with what decides its place among its siblings. */
export interface Member {
  readonly lane: Lane;
  /**
   * Lower comes first. Lanes with an open overlay have the row of its series. Next come those that
   * a finding names, then those that serve requests. All others have `Infinity`.
   */
  readonly rank: number;
  readonly activeMs: Milliseconds;
  /** Whether it must stay in sight however little it did. */
  readonly matters: boolean;
  /** Whether it comes after its siblings however much it did. */
  readonly isLast?: boolean;
}

/** By rank and then by how busy they were. Idle lanes, and those past `most`, are folded away. */
export function ordered(
  owner: string,
  members: readonly Member[],
  most = Infinity,
): readonly Lane[] {
  const busiest = members.reduce((longest, { activeMs }) => Math.max(longest, activeMs), 0);
  const isIdle = ({ matters, activeMs }: Member): boolean =>
    !matters && activeMs <= busiest * IDLE_SHARE;
  // By order of magnitude, so that lanes which are about as busy keep the order of their starts.
  const magnitude = ({ activeMs }: Member): number =>
    Math.floor(Math.log10((busiest + 1) / (activeMs + 1)));
  const sorted = members
    .filter(({ isLast }) => !isLast)
    .sort((a, b) => a.rank - b.rank || magnitude(a) - magnitude(b));
  const idle = sorted.filter(isIdle).map(({ lane }) => lane);
  const isCrowded = members.length > FEW_LANES || sorted.length < members.length;
  const folds = isCrowded && idle.length > 1 && idle.length < members.length;
  const shown = sorted.filter((member) => !folds || !isIdle(member)).map(({ lane }) => lane);
  return [
    ...firstFew(`${owner}/more`, 'more lane', shown, most),
    ...members.filter(({ isLast }) => isLast).map(({ lane }) => lane),
    ...(folds ? [folder(`${owner}/idle`, 'idle lane', idle)] : []),
  ];
}
