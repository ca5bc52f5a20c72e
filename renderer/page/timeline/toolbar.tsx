import type { Signal } from '@preact/signals';
import type { JSX } from 'preact';
import { saveBlob } from '../shell/save-blob';
import type { ColorToken } from '../../shared/colors';
import { Icon, type IconName } from '../theme/icon';
import { Swatch } from '../theme/swatch';
import type { Store } from '../store/store';

const STATES: readonly (readonly [ColorToken, name: string, meaning: string])[] = [
  ['--state-running', 'running', 'Executing'],
  ['--state-ready', 'ready', 'Could run, but the loop or the GIL is taken'],
  ['--state-blocked', 'blocked', 'Waiting for a lock, a semaphore, a pool or room in a queue'],
  ['--state-awaiting', 'awaiting', 'Blocked, but only for work, a signal or another’s result'],
  ['--state-io', 'I/O', 'Waiting for the outside'],
  ['--state-sleeping', 'sleeping', 'Waiting for a timer that it asked for'],
];

function Toggle({
  name,
  state,
}: {
  readonly name: string;
  readonly state: Signal<boolean>;
}): JSX.Element {
  return (
    <button class="quiet" aria-pressed={state.value} onClick={() => (state.value = !state.value)}>
      {name}
    </button>
  );
}

/** Under the lanes: what the colours mean, and the buttons for the view. */
export function Toolbar({ store }: { readonly store: Store }): JSX.Element {
  const { view } = store;
  const button = (icon: IconName, label: string, onClick: () => unknown): JSX.Element => (
    <button class="quiet" title={label} aria-label={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
  const saveImage = async (): Promise<void> => {
    if (view.timelineImage) saveBlob('timeline.png', await view.timelineImage());
  };
  const { isAnalysed, seriesCount, hasStates } = store.outline.value;
  return (
    <div class="timeline-toolbar">
      <ul class="legend" aria-label="Legend">
        {(hasStates ? STATES : []).map(([token, name, meaning]) => (
          <li key={name} title={meaning}>
            <Swatch token={token} /> {name}
          </li>
        ))}
        <li title="Lighter: seen in samples, so its ends are approximate">
          <span class="swatch sampled" /> sampled
        </li>
        <li title="Hatched colour: deduced from the events around it">
          <span class="swatch inferred" /> inferred
        </li>
        <li title="Hatched grey: not observed">
          <span class="swatch unknown" /> unknown
        </li>
      </ul>
      {!isAnalysed && !store.failure.value && (
        <span class="muted" aria-busy="true">
          Analysing…
        </span>
      )}

      {seriesCount > 0 && <Toggle name="Jitter" state={view.showsJitter} />}
      {seriesCount > 0 && <Toggle name="Drift" state={view.showsDrift} />}
      {button('minus', 'Zoom out (S)', () => view.zoom(1 / 2))}
      {button('plus', 'Zoom in (W)', () => view.zoom(2))}
      {button('fit', 'Show the whole trace (0)', () => view.show(view.whole))}
      {button('camera', 'Save the view as a PNG', saveImage)}
    </div>
  );
}
