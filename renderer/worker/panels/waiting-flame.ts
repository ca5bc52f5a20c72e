import { isThread, type Stretch } from '../../../core/analysis/queries';
import { stackOfSpan, storyOf, WaitClass } from '../../../core/analysis/waits/story';
import type { Model } from '../../../core/model/model';
import type { ActorRow, SpanRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { lazyByKey } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { AWAITING, type Tone, TONE_TOKENS } from '../../shared/colors';
import { familiesOf } from './families';
import { addUp, FlameNode, OWNER_TOKEN } from './flame-tree';
import { toneName } from './state-time';

const COSTLY = (1 << State.Ready) | (1 << State.Blocked) | (1 << State.Io);
const IDLE = (1 << State.Sleeping) | (1 << AWAITING);

function waitName(model: Model, span: SpanRow, tone: Tone): string {
  const story = storyOf(model, span);
  const isNamed = story.resource !== NONE || (story.class === WaitClass.Io && story.what !== 'I/O');
  return isNamed ? `${toneName(tone)}: ${story.what}` : toneName(tone);
}

/** Each thread or task, the line at which it waited, and what for. */
export function waitingFlame(
  trace: OpenTrace,
  range: Stretch,
  withIdle: boolean,
  withLibraries: boolean,
): FlameNode {
  const { model } = trace;
  const { spans, waits, index } = model;
  const { actor, start, end, resource, wait } = spans;
  const { families, byActor } = familiesOf(model);
  const tones = trace.pyramids.tones();
  const wanted = withIdle ? COSTLY | IDLE : COSTLY;
  // A thread that waits for I/O between the steps of its loop has nothing to do.
  const servesLoop = lazyByKey((each: ActorRow) => index.stepsByThread.count(each) > 0);
  const root = new FlameNode('all waiting', OWNER_TOKEN);
  const style = { isSampled: false, withLibraries };
  const owners: FlameNode[] = [];
  const { start: from, end: to } = range;
  for (let span = 0; span < tones.length; span++) {
    const tone = tones[span];
    if (!((wanted >> tone) & 1) || start[span] >= to || end[span] <= from) continue;
    const stack = stackOfSpan(model, span);
    const isIdleLoop =
      tone === State.Io &&
      stack === NONE &&
      isThread(model, actor[span]) &&
      servesLoop(actor[span]);
    if (isIdleLoop && !withIdle) continue;
    const family = byActor[actor[span]];
    const owner = (owners[family] ??= root.child(family, families[family].name, OWNER_TOKEN));
    const caller = stack === NONE ? owner : owner.below(model, stack, style);
    const call =
      wait[span] === NONE
        ? NONE
        : waits.peer[wait[span]] !== NONE
          ? waits.peer[wait[span]]
          : waits.name[wait[span]];
    const key = (resource[span] === NONE ? -2 - call : resource[span]) * 8 + tone;
    let leaf = caller.find(key);
    if (!leaf) {
      // Many resources may share a name, so the quick key only points at the node of that name.
      const name = waitName(model, span, tone);
      leaf = caller.alias(key, caller.child(name, name, TONE_TOKENS[tone]));
      leaf.frame = stack === NONE ? NONE : model.stacks.site[stack];
    }
    leaf.ms += Math.min(to, end[span]) - Math.max(from, start[span]);
  }
  addUp(root);
  return root;
}
