/** What still waits when the recording ends. */
import { greatest, group } from 'd3-array';
import { Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf, withoutDigits } from '../../model/names';
import type { ActorRow, StackRow } from '../../model/rows';
import { perModel } from '../per-model';
import { lengthOf, type Stretch } from '../queries';
import { whoIs } from '../requests/owners';
import { HANG, NOTICED_OPEN_WAIT_MS } from '../thresholds';
import { storyOf, storyOfWait, WaitClass, type WaitStory } from './story';

/** The threads or tasks of one name that wait on one line for the same thing. */
export interface OpenWait extends Stretch {
  readonly name: string;
  readonly count: number;
  readonly site?: string;
  readonly what: string;
  readonly longestMs: Milliseconds;
  /** Who has waited longest, and where. The stretch is that of its wait. */
  readonly actor: ActorRow;
  readonly stack: StackRow;
}

/** The last story of every thread and task that is alive at the end of its process's recording. */
export const stillWaiting = perModel((model): readonly WaitStory[] => {
  const { actors, index } = model;
  const stories: WaitStory[] = [];
  for (let actor = 0; actor < actors.length; actor++) {
    if (actors.outcome[actor] !== Outcome.Open || index.spansByActor.count(actor) === 0) continue;
    const spans = index.spansByActor.of(actor);
    stories.push(storyOf(model, spans[spans.length - 1]));
  }
  return stories;
});

/**
 * Those, and the waits that the program's own end broke off: Ctrl-C raises in a waiting call, and
 * asyncio cancels every task on its way out.
 */
export const waitingAtTheEnd = perModel((model): readonly WaitStory[] => {
  const { waits, actors, processes } = model;
  const brokenOff = [];
  for (let wait = 0; wait < waits.length; wait++) {
    const outcome = waits.outcome[wait];
    if (outcome !== Outcome.Cancelled && outcome !== Outcome.Failed) continue;
    if (processes[actors.process[waits.actor[wait]]].end - waits.woken[wait] > HANG.shutdownMs)
      continue;
    brokenOff.push(storyOfWait(model, wait));
  }
  return [...stillWaiting(model), ...brokenOff];
});

/** A sleep ends by itself, and whoever is ready runs in a moment. */
export function dependsOnOthers({ class: waitClass }: WaitStory): boolean {
  return waitClass >= WaitClass.Lock && waitClass !== WaitClass.Sleep;
}

/** Those that are not idle, the longest first. */
export function findOpenWaits(model: Model): OpenWait[] {
  const open = waitingAtTheEnd(model)
    .filter((story) => dependsOnOthers(story) && !story.isIdle)
    .filter((story) => lengthOf(story) >= NOTICED_OPEN_WAIT_MS)
    .map((story) => ({
      story,
      name: whoIs(model, story.actor, story.start),
      site: siteOf(model, story.stack),
    }));
  // Threads of one pool differ only by a number.
  const alike = group(open, ({ story, name, site }) =>
    [withoutDigits(name), site, story.what].join('\n'),
  );
  return Array.from(alike.values(), (each) => {
    const { story, name, site } = greatest(each, (one) => lengthOf(one.story)) ?? each[0];
    const { what, actor, stack, start, end } = story;
    return {
      name,
      count: each.length,
      site,
      what,
      longestMs: end - start,
      actor,
      stack,
      start,
      end,
    };
  }).sort((a, b) => b.longestMs - a.longestMs);
}
