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
  return (
    <Pane label="Warnings">
      {info.warnings.length > 0 && (
        <h2 class="pane-title">What was repaired, skipped or not observed</h2>
      )}
      <WarningList warnings={info.warnings} />
      {blindSpots.length > 0 && <h2 class="pane-title">What Weft could not see</h2>}
      <WarningList warnings={blindSpots} />
    </Pane>
  );
}
