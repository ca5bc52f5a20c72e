import { EventKind } from '../../../core/format/events';
import type { NoticeKind } from '../../../core/format/vocabulary';
import { type Site, stackId } from '../code/sites';
import { now, text, write } from '../ring/stream';

/** `NoticeKind` says what `name` and `error` mean for each kind. */
export function writeNotice(
  kind: NoticeKind,
  actor: number,
  site: Site | undefined,
  name: string,
  error: string,
  accuracy = 0,
): void {
  const time = now();
  const event = EventKind.Notice | accuracy | (kind << 8);
  write(time, event, actor, stackId(site), text(name), text(error));
}
