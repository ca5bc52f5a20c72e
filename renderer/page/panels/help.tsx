import type { JSX } from 'preact';
import { IS_MAC } from '../shell/commands';
import { Modal } from '../shell/modal';
import type { Store } from '../store/store';
import { Icon } from '../theme/icon';
import { GESTURES, SHORTCUTS } from '../timeline/keys';
import { PANEL_KEYS, useKey } from './keys';
import './help.css';

interface Entry {
  readonly keys: readonly string[];
  readonly does: string;
}

const KEY_CAPS: Readonly<Record<string, string>> = {
  ' ': 'Space',
  Escape: 'Esc',
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
  PageUp: 'PgUp',
  PageDown: 'PgDn',
  ...(IS_MAC && { Ctrl: '⌘', Alt: '⌥' }),
};

const WITHIN_PANELS: readonly Entry[] = [
  { keys: ['ArrowUp', 'ArrowDown'], does: 'Go through a table, a chain or a flame graph' },
  { keys: ['ArrowLeft', 'ArrowRight'], does: 'Go through the bars or points of a chart' },
  { keys: ['Enter'], does: 'Open the details of a row; zoom a flame graph' },
];

const TERMS: readonly (readonly [term: string, meaning: string])[] = [
  ['Tick', 'One round of periodic work'],
  ['Jitter', 'The time since the tick before, less the period'],
  ['Drift', 'The running sum of jitter'],
  ['Time lost', 'Time spent ready or blocked'],
];

function KeyList({ entries }: { readonly entries: readonly Entry[] }): JSX.Element {
  const cap = (key: string): string =>
    key
      .split('+')
      .map((part) => KEY_CAPS[part] ?? part)
      .join('+');
  return (
    <dl>
      {entries.map(({ keys, does }) => (
        <div key={does}>
          <dt>
            {keys.map((key) => (
              <kbd key={key}>{cap(key)}</kbd>
            ))}
          </dt>
          <dd>{does}</dd>
        </div>
      ))}
    </dl>
  );
}

function WordList({ entries }: { readonly entries: typeof TERMS }): JSX.Element {
  return (
    <dl>
      {entries.map(([words, meaning]) => (
        <div key={words}>
          <dt>{words}</dt>
          <dd>{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Listens for `?`, and is a dialog while the help is asked for. */
export function Help({ store: { view } }: { readonly store: Store }): JSX.Element | null {
  useKey('help', () => view.showHelp());
  if (!view.showsHelp.value) return null;
  const close = (): void => void (view.showsHelp.value = false);
  const isKeys = ([how]: (typeof GESTURES)[number]): boolean => /^\w( \w)*$/.test(how);
  const motions = GESTURES.filter(isKeys).map(([how, does]) => ({ keys: how.split(' '), does }));
  return (
    <Modal title="Keys and gestures" class="help" onCancel={close}>
      <button class="quiet help-close" aria-label="Close" onClick={close}>
        <Icon name="close" />
      </button>
      <div class="help-columns" role="group" aria-label="Keys and gestures" tabIndex={0}>
        <div>
          <h3>Timeline</h3>
          <KeyList entries={[...motions, ...SHORTCUTS.filter(({ inLanes }) => !inLanes)]} />
          <h3>In the lanes</h3>
          <KeyList entries={SHORTCUTS.filter(({ inLanes }) => inLanes)} />
        </div>
        <div>
          <h3>Mouse and touchpad</h3>
          <WordList entries={GESTURES.filter((gesture) => !isKeys(gesture))} />
          <h3>Panels</h3>
          <KeyList entries={[...Object.values(PANEL_KEYS), ...WITHIN_PANELS]} />
          <h3>Words</h3>
          <WordList entries={TERMS} />
        </div>
      </div>
    </Modal>
  );
}
