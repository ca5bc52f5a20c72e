import type { JSX } from 'preact';
import { Icon } from '../theme/icon';
import { Pane } from './pane';
import type { PanelProps } from './panel-state';
import { shown } from '../../shared/text';

export function WarningList({ warnings }: { readonly warnings: readonly string[] }): JSX.Element {
  return (
    <ul class="warning-list">
      {warnings.map((warning) => (
        <li key={warning}>
          <Icon name="info" />
          <p>{shown(warning)}</p>
        </li>
      ))}
    </ul>
  );
}

export function WarningsPanel({ panels: { store } }: PanelProps): JSX.Element {
  const { blindSpots, info } = store.outline.value;
  const pane = (label: string, title: string, sentences: readonly string[]): JSX.Element | false =>
    sentences.length > 0 && (
      <Pane label={label}>
        <h2 class="pane-title">{title}</h2>
        <WarningList warnings={sentences} />
      </Pane>
    );
  return (
    <div class="panes">
      {pane('Warnings', 'What was repaired, skipped or not observed', info.warnings)}
      {pane('Not seen', 'What Weft could not see', blindSpots)}
    </div>
  );
}
