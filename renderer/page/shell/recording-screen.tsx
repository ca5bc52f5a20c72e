import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from '../theme/icon';
import { TraceView } from '../trace-view';
import { runCommand } from './commands';
import type { LiveRecording } from './live-recording';
import { Problem } from './modal';
import { sentenceOf } from './shell-state';

/** What the program printed: its last line, or on request all that was kept. */
function Output({ text, startsOpen }: { text: string; startsOpen: boolean }): JSX.Element {
  const [chosen, setChosen] = useState<boolean>();
  const open = chosen ?? startsOpen;
  const log = useRef<HTMLPreElement>(null);
  const atEnd = useRef(true);
  useLayoutEffect(() => {
    if (atEnd.current) log.current?.scrollTo(0, log.current.scrollHeight);
  }, [text, open]);
  const trimmed = text.trimEnd();
  return (
    <section class="output" aria-label="Program output">
      <div class="output-bar">
        <button class="quiet" aria-expanded={open} onClick={() => setChosen(!open)}>
          <Icon name={open ? 'down' : 'right'} />
          Output
        </button>
        {!open && <code class="ellipsis">{trimmed.slice(trimmed.lastIndexOf('\n') + 1)}</code>}
      </div>
      {open && (
        <pre
          ref={log}
          tabIndex={0}
          onKeyDown={(event) => event.ctrlKey || event.metaKey || event.stopPropagation()}
          onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
            atEnd.current = scrollHeight - scrollTop - clientHeight < 8;
          }}
        >
          {trimmed || 'The program has printed nothing.'}
        </pre>
      )}
    </section>
  );
}

function NothingToShow({ live }: { live: LiveRecording }): JSX.Element {
  if (!live.settled.value) {
    return (
      <div class="placeholder muted" role="status">
        Waiting for the first events…
      </div>
    );
  }
  return (
    <div class="placeholder">
      <h2>There is no timeline to show</h2>
      <button onClick={() => runCommand('record')}>Record a command…</button>
    </div>
  );
}

export function RecordingScreen({ live }: { live: LiveRecording }): JSX.Element {
  const { launched, output, problem, ended, file } = live.status.value;
  const store = live.store.value;
  const isWhole = live.trace.value !== undefined;
  return (
    <>
      <Problem text={problem && sentenceOf(problem)} />
      {store ? (
        <TraceView key={isWhole} store={store} live={!isWhole} />
      ) : (
        <NothingToShow live={live} />
      )}
      {launched && <Output text={output} startsOpen={ended && (!file || Boolean(problem))} />}
    </>
  );
}
