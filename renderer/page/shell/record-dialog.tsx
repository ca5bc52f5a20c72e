import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { CommandToRecord } from '../../host';
import { Icon } from '../theme/icon';
import { host } from './connect-host';
import { Modal, Problem } from './modal';
import { showRecording } from './navigation';
import { closeDialog, startFolder } from './shell-state';
import { useHostAnswer } from './use-host-answer';
import { useSubmit } from './use-submit';

const RECENT_SHOWN = 4;

export function RecordDialog(): JSX.Element {
  const recent = useHostAnswer(host.recentCommands).value ?? [];
  const [command, setCommand] = useState<CommandToRecord>({
    commandLine: '',
    folder: startFolder.value,
  });
  const { submit, busy, problem } = useSubmit(async () =>
    showRecording(await host.recordCommand(command)),
  );
  const field = (name: keyof CommandToRecord): JSX.InputHTMLAttributes => ({
    class: 'mono',
    value: command[name],
    required: true,
    spellcheck: false,
    autocomplete: 'off',
    onInput: (event) => setCommand({ ...command, [name]: event.currentTarget.value }),
  });
  return (
    <Modal title="Record a command" onCancel={closeDialog}>
      <form onSubmit={submit}>
        <p class="muted">
          Weft records every Node.js and Python process that the command starts. The code needs no
          change.
        </p>
        <label>
          Command
          <input {...field('commandLine')} placeholder="python3 app.py" autofocus />
        </label>
        <label>
          Folder
          <input {...field('folder')} />
        </label>
        {recent.length > 0 && (
          <div class="recent-commands" role="group" aria-label="Recent commands">
            <span class="muted">Recent</span>
            {recent.slice(0, RECENT_SHOWN).map((earlier) => (
              <button
                key={earlier.commandLine}
                type="button"
                class="quiet"
                title={`In ${earlier.folder}`}
                onClick={() => setCommand(earlier)}
              >
                <code class="ellipsis">{earlier.commandLine}</code>
              </button>
            ))}
          </div>
        )}
        <Problem text={problem} />
        <div class="dialog-buttons">
          <button type="button" onClick={closeDialog}>
            Cancel
          </button>
          <button class="primary" aria-disabled={busy}>
            <Icon name="record" />
            Record
          </button>
        </div>
      </form>
    </Modal>
  );
}
