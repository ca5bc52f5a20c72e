import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { Icon } from '../../theme/icon';
import { host } from '../connect-host';
import { showRecording } from '../navigation';
import { attempt } from '../shell-state';
import { useHostAnswer } from '../use-host-answer';

export function Samples(): JSX.Element {
  const { value: samples, problem } = useHostAnswer(host.samples);
  // A double click must not start the program twice.
  const starting = useRef(false);
  async function record(id: string): Promise<void> {
    if (starting.current) return;
    starting.current = true;
    showRecording(await host.recordSample(id).finally(() => (starting.current = false)));
  }
  return (
    <section aria-labelledby="samples-title" aria-busy={!samples && !problem}>
      <div class="list-title">
        <h2 id="samples-title">Try a sample</h2>
        <span class="muted">One click records a few seconds</span>
      </div>
      <ul class="start-list">
        {samples?.map(({ id, title, description, runtime, available }) => (
          <li key={id}>
            <button class="entry" disabled={!available} onClick={() => attempt(record(id))}>
              <Icon name="play" />
              <strong class="ellipsis">{title}</strong>
              <span class="tag">{available ? runtime : `Needs ${runtime}`}</span>
              <span class="detail ellipsis">{description}</span>
            </button>
          </li>
        ))}
      </ul>
    </section>
  );
}
