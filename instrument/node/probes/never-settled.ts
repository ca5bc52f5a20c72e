/** When the loop has nothing left to do, Node exits, and what still awaits a promise never resumes. */
import { NoticeKind } from '../../../core/format/vocabulary';
import { captureSite } from '../code/capture';
import { atStop, guarded, writeLastFacts } from '../lifetime';
import { writeNotice } from '../loop/notices';
import { work } from '../loop/tasks';
import { pendingUserAwait, waitSiteOf } from '../loop/user-awaits';

/** A listener for an event that never comes is no mistake. */
const LISTENS = /(^|\.)(once|on|next)$|^for await$/;
const MAX_NOTICES = 100;

function noticeUnsettled(): void {
  for (const task of [...work].slice(0, MAX_NOTICES)) {
    const site = pendingUserAwait(task)?.isOfAwait ? waitSiteOf(task) : undefined;
    if (!site || (site.place.script === '' && LISTENS.test(site.place.name))) continue;
    writeNotice(NoticeKind.NeverSettled, task.id, site, task.family.name, '');
  }
}

/** Node's C++ looks up `process.emit` for the `exit` event. A listener could be counted. */
export function probeDrainedLoop(): void {
  const prototype = Object.getPrototypeOf(process);
  if (Object.hasOwn(prototype, 'emit')) return;
  const restore = (): boolean => Reflect.deleteProperty(prototype, 'emit');
  const look = guarded(() => {
    // `process.exit` emits the event too, but from JavaScript.
    if (!(process as { _exiting?: boolean })._exiting || captureSite(4, look)) return;
    restore();
    writeLastFacts();
    noticeUnsettled();
  });
  Object.defineProperty(prototype, 'emit', {
    configurable: true,
    enumerable: true,
    get: () => (look(), Object.getPrototypeOf(prototype).emit),
    set(value: unknown) {
      Reflect.defineProperty(this, 'emit', {
        value,
        configurable: true,
        enumerable: true,
        writable: true,
      });
    },
  });
  atStop(restore);
}
