/** An exception that ends the thread: its type and where it was made, never its message. */
import { types } from 'node:util';
import { EventKind } from '../../../core/format/events';
import { NoticeKind, Outcome } from '../../../core/format/vocabulary';
import { placeAt, type Site, siteOf } from '../code/sites';
import { atStop, beforeStop, chores, guarded } from '../lifetime';
import { writeNotice } from '../loop/notices';
import { onUncaught } from '../loop/uncaught';
import { Word } from '../ring/pulse';
import { now, pulse, text, write } from '../ring/stream';

const EVENT = 'uncaughtExceptionMonitor';
const FRAME =
  /^ {4}at (?:async )?(?:(?:new )?(\S+).* \()?((?:file:|node:|\/|[A-Z]:\\).*):(\d+):(\d+)\)?$/;

function siteOfError(error: unknown): Site | undefined {
  if (!types.isNativeError(error) || typeof error.stack !== 'string') return undefined;
  // The message may have lines that look like frames.
  const { stack, message } = error;
  const lines = stack.slice(message ? stack.indexOf(message) + message.length : 0).split('\n');
  // Node has then put the stack through source maps, which a column of 0 keeps from happening twice.
  const isMapped = (process as { sourceMapsEnabled?: boolean }).sourceMapsEnabled;
  let site: Site | undefined;
  for (const [, name = '', script, line, column] of lines
    .map((one) => FRAME.exec(one) ?? [])
    .reverse()) {
    if (script)
      site = siteOf(placeAt(name, script, Number(line), isMapped ? 0 : Number(column)), site);
  }
  return site;
}

const noteCrash = guarded((error: unknown) => {
  if (process.listenerCount('uncaughtException') > 0) return;
  if (process.hasUncaughtExceptionCaptureCallback()) return;
  const thread = pulse[Word.Thread];
  const type = types.isNativeError(error) ? String(error.constructor?.name) : typeof error;
  writeNotice(NoticeKind.Uncaught, thread, siteOfError(error), '', type);
  beforeStop.push(() => write(now(), EventKind.End | (Outcome.Failed << 8), thread, text(type)));
});

/** The listener is there only for a moment, and gone before any of the program's can count it. */
export function probeCrashes(): void {
  const forget = (): void => void process.off(EVENT, noteCrash);
  onUncaught(() => {
    forget();
    process.prependOnceListener(EVENT, noteCrash);
  });
  chores.push(forget);
  atStop(forget);
}
