import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { host } from './connect-host';
import { useHostAnswer } from './use-host-answer';

interface HostFieldProps {
  /** The machine whose processes are listed. Empty for this one. */
  readonly where: string;
  readonly disabled: boolean;
  onConnect(where: string): void;
}

/** Nothing is called while the user types: half a name may be somebody else's host. */
export function HostField({ where, disabled, onConnect }: HostFieldProps): JSX.Element {
  const [typed, setTyped] = useState(where);
  const recent = useHostAnswer(host.recentHosts).value ?? [];
  const connect = (event: Event) => {
    event.preventDefault();
    if (!disabled) onConnect(typed.trim());
  };
  return (
    <div class="slot host-field">
      <label>
        Host
        <input
          list="recent-hosts"
          placeholder="This machine, or an ssh host, or a command such as docker exec -i web"
          spellcheck={false}
          autocomplete="off"
          readOnly={disabled}
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
          onKeyDown={(event) => event.key === 'Enter' && connect(event)}
        />
      </label>
      <datalist id="recent-hosts">
        {recent.map((each) => (
          <option key={each} value={each} />
        ))}
      </datalist>
      <button
        type="button"
        class={typed.trim() === where ? undefined : 'primary'}
        disabled={disabled || (!typed.trim() && !where)}
        onClick={connect}
      >
        {typed.trim() || !where ? 'Connect' : 'This machine'}
      </button>
    </div>
  );
}
