/** On which line a holder spent its time, and on what. */
import { PeerKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { BlameSums, lineKey } from '../causes/blame-sums';
import { INSTANT_MS } from '../causes/blockers';
import { type Blame, Cause } from '../causes/cause';
import { type Code, codeDuring, sampledCode } from '../causes/running-code';
import { TimeSplitter } from '../causes/time-splitter';
import { isUserStack, lengthOf, type Stretch, threadOf } from '../queries';
import { storyBehind } from '../requests/request-causes';
import { WaitClass, type WaitStory } from '../waits/story';
import { at, describeBlame, inCode } from '../wording';

export interface Spending {
  /** What most of the time went to. Its actor may be a thread or task that worked for the holder. */
  readonly blame: Blame;
  /** The line, or `NONE`. */
  readonly stack: StackRow;
  /** The wait, if it waited; the code, if it ran. */
  readonly story?: WaitStory;
  readonly code?: Code;
}

export function spendingOf(
  model: Model,
  actor: ActorRow,
  { start, end }: Stretch,
): Spending | undefined {
  const sums = new BlameSums(model, lineKey);
  new TimeSplitter(model, { sleep: Cause.Timer, followSignals: false }).split(
    sums,
    actor,
    start,
    end,
  );
  const blames = sums.largestFirst();
  // Waiting for the GIL or the loop only stretches whatever the holder was doing.
  const isOwn = ({ cause }: Blame): boolean => cause !== Cause.Gil && cause !== Cause.Unknown;
  const blame = blames.find(isOwn) ?? blames.at(0);
  if (!blame) return undefined;
  if (blame.cause === Cause.Work) {
    const code = codeDuring(model, blame.actor, blame);
    return { blame, code, stack: code?.stack ?? NONE };
  }
  const waited = blame.cause === Cause.Io || blame.cause === Cause.Timer;
  const story = waited ? storyBehind(model, blame) : undefined;
  return { blame, story, stack: waited && isUserStack(model, blame.stack) ? blame.stack : NONE };
}

/** Where the worker that answered a call was, if it is in the recording too. */
function inWorker(model: Model, blame: Blame, { actor, wait }: WaitStory): string {
  const { waits, flows, index } = model;
  if (wait === NONE || waits.peerKind[wait] !== PeerKind.Worker) return '';
  // The answer goes to the caller, or to the listener that then wakes it.
  const received = index.flowsByReceiver.of(waits.waker[wait] === NONE ? actor : waits.waker[wait]);
  const answer = received[firstAfter(received, flows.end, waits.end[wait] + INSTANT_MS) - 1];
  if (!(flows.start[answer] > waits.start[wait]) || flows.from[answer] === NONE) return '';
  const thread = threadOf(model, flows.from[answer], flows.start[answer]);
  const code = thread === NONE ? undefined : sampledCode(model, thread, blame);
  const isMost = code && code.ms > lengthOf(blame) / 2 && isUserStack(model, code.stack);
  return isMost ? `, whose worker runs ${inCode(model, code, '')}` : '';
}

/** Such as `waits for fetch to 127.0.0.1:8081 at app.js:13`. */
export function describeSpending(model: Model, { blame, story, code, stack }: Spending): string {
  if (blame.cause === Cause.Work) {
    return `runs${code ? ` ${inCode(model, code, actorName(model, blame.actor))}` : ''}`.trimEnd();
  }
  if (story?.class === WaitClass.Sleep && story.resource === NONE)
    return `sleeps${at(model, stack)}`;
  if (story && story.class >= WaitClass.Sleep)
    return `waits for ${story.what}${at(model, stack)}${inWorker(model, blame, story)}`;
  return `is held up by ${describeBlame(model, blame)}`;
}
