import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RecentFile } from '../../host';
import { Icon } from '../theme/icon';
import { host, type TraceFile } from './connect-host';
import { Modal, Problem } from './modal';
import { chooseFiles, openSideBySide } from './navigation';
import { attempt, closeDialog, recording, sentenceOf, wholeTrace } from './shell-state';
import { useHostAnswer } from './use-host-answer';

interface SlotProps {
  readonly label: string;
  readonly file: TraceFile | undefined;
  readonly recent: readonly RecentFile[];
  onPick(picking: Promise<TraceFile | undefined>): void;
}

function Slot({ label, file, recent, onPick }: SlotProps): JSX.Element {
  const chosen = recent.find(({ path }) => file && !(file instanceof File) && path === file.path);
  return (
    <div class="slot">
      <label>
        {label}
        <select
          value={chosen?.path ?? ''}
          onChange={(event) => onPick(host.openRecent(event.currentTarget.value))}
        >
          <option value="" disabled hidden={Boolean(chosen)}>
            {file?.name ?? (recent.length > 0 ? 'Choose a recent trace' : 'No trace chosen')}
          </option>
          {recent.map(({ path, name, folder }) => (
            <option key={path} value={path}>
              {name} ({folder})
            </option>
          ))}
        </select>
      </label>
      <button
        type="button"
        aria-label={`Browse for ${label.toLowerCase()}`}
        onClick={() => onPick(chooseFiles(false).then(([first]) => first))}
      >
        Browse…
      </button>
    </div>
  );
}

export function CompareDialog(): JSX.Element {
  const recent = useHostAnswer(host.recentFiles).value ?? [];
  // What was just recorded is most likely the newer of the two.
  const shown = wholeTrace.value?.files[0];
  const [before, setBefore] = useState(recording.value ? undefined : shown);
  const [after, setAfter] = useState(recording.value ? shown : undefined);
  const [problem, setProblem] = useState<string>();
  const into = (set: (file: TraceFile) => void) => (picking: Promise<TraceFile | undefined>) => {
    picking.then(
      (file) => file && set(file),
      (error: unknown) => setProblem(sentenceOf(error)),
    );
  };
  const submit = (event: Event) => {
    event.preventDefault();
    closeDialog();
    attempt(before && after && openSideBySide(before, after));
  };
  const swap = () => {
    setBefore(after);
    setAfter(before);
  };
  return (
    <Modal title="Compare two traces" onCancel={closeDialog}>
      <form onSubmit={submit}>
        <p class="muted">See side by side what a change did to jitter, drift and waiting.</p>
        <Slot label="Before" file={before} recent={recent} onPick={into(setBefore)} />
        <Slot label="After" file={after} recent={recent} onPick={into(setAfter)} />
        <Problem text={problem} />
        <div class="dialog-buttons">
          <button type="button" class="quiet aside" onClick={swap}>
            Swap
          </button>
          <button type="button" onClick={closeDialog}>
            Cancel
          </button>
          <button class="primary" disabled={!before || !after}>
            <Icon name="compare" />
            Compare
          </button>
        </div>
      </form>
    </Modal>
  );
}
