import type { JSX } from 'preact';
import { Modal } from './modal';
import type { SaveAnswer } from './shell-state';

interface UnsavedProps {
  readonly name: string;
  answer(answer: SaveAnswer): void;
}

export function UnsavedDialog({ name, answer }: UnsavedProps): JSX.Element {
  return (
    <Modal title="Save this recording?" class="narrow" onCancel={() => answer('cancel')}>
      <p>
        The recording of <code>{name}</code> will be lost unless you save it.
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
