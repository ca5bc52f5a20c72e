import type { JSX } from 'preact';
import type { LiveRecording } from './live-recording';
import { Modal } from './modal';
import type { SaveAnswer } from './shell-state';

interface UnsavedProps {
  readonly live: LiveRecording;
  answer(answer: SaveAnswer): void;
}

export function UnsavedDialog({ live, answer }: UnsavedProps): JSX.Element {
  const { title, ended, launched } = live.status.value;
  return (
    <Modal title="Save this recording?" class="narrow" onCancel={() => answer('cancel')}>
      <p>
        The recording of <code>{title}</code> will be lost unless you save it.
        {!ended && (launched ? ' The program will be ended.' : ' The process will go on.')}
      </p>
      <div class="dialog-buttons">
        <button class="aside" onClick={() => answer('discard')}>
          Don’t save
        </button>
        <button onClick={() => answer('cancel')}>Cancel</button>
        <button class="primary" autofocus onClick={() => answer('save')}>
          Save…
        </button>
      </div>
    </Modal>
  );
}
