import type { JSX } from 'preact';
import { CompareView } from '../compare/compare-view';
import { Icon } from '../theme/icon';
import { TraceView } from '../trace-view';
import { AttachDialog } from './attach-dialog';
import { CompareDialog } from './compare-dialog';
import { host } from './connect-host';
import { DropTarget } from './drop-target';
import { job, JobProgress } from './long-job';
import { Problem } from './modal';
import { RecordDialog } from './record-dialog';
import { RecordingScreen } from './recording-screen';
import { dialog, nameOf, problem, type Screen, screen } from './shell-state';
import { StartScreen } from './start/start-screen';
import { TopBar } from './top-bar';
import { UnsavedDialog } from './unsaved-dialog';
import './shell.css';

const keys = new WeakMap<Screen, symbol>();

/** A new key for each screen, so that no view carries its state over to another trace. */
function keyOf(shown: Screen): symbol | undefined {
  if (!keys.has(shown)) keys.set(shown, Symbol());
  return keys.get(shown);
}

function Content({ shown }: { shown: Screen }): JSX.Element | null {
  switch (shown.kind) {
    case 'blank':
      return null;
    case 'start':
      return <StartScreen />;
    case 'trace':
      return <TraceView store={shown.trace.store} />;
    case 'recording':
      return <RecordingScreen live={shown.recording} />;
    case 'compare': {
      const { before, after } = shown;
      const names: [string, string] = [nameOf(before.files), nameOf(after.files)];
      return <CompareView before={before.store} after={after.store} names={names} />;
    }
  }
}

function OpenDialog(): JSX.Element | null {
  const open = dialog.value;
  if (open?.kind === 'record') return <RecordDialog />;
  if (open?.kind === 'attach') return <AttachDialog />;
  if (open?.kind === 'compare') return <CompareDialog />;
  return open?.kind === 'unsaved' ? <UnsavedDialog {...open} /> : null;
}

export function Shell(): JSX.Element {
  const shown = screen.value;
  const busy = Boolean(job.value) || (shown.kind === 'blank' && !problem.value);
  return (
    <>
      {shown.kind !== 'start' && shown.kind !== 'blank' && <TopBar />}
      <main class="workspace" aria-busy={busy}>
        <Problem text={problem.value}>
          <button class="quiet" aria-label="Dismiss" onClick={() => (problem.value = undefined)}>
            <Icon name="close" />
          </button>
        </Problem>
        <Content key={keyOf(shown)} shown={shown} />
      </main>
      <OpenDialog />
      <JobProgress />
      {host.kind !== 'export' && <DropTarget />}
    </>
  );
}
