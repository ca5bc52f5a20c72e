import type { JSX } from 'preact';
import { FINDING_TITLES } from '../../core/analysis/findings/finding';
import { printable } from '../../core/text/printable';
import type { Store } from '../store/store';
import { Icon } from '../theme/icon';
import './panels.css';

/** The worst finding, in a sentence. */
export function FindingBanner({ store }: { readonly store: Store }): JSX.Element | null {
  const finding = store.outline.value.findings.at(0);
  if (!finding) return null;
  return (
    <section class="finding-banner" aria-label="Worst finding">
      <Icon name="warning" size={16} />
      <div>
        <p>
          <strong>{FINDING_TITLES[finding.kind]}.</strong> {printable(finding.summary)}
        </p>
        <p class="muted">{printable(finding.advice)}</p>
      </div>
      <button onClick={() => store.view.reveal({ kind: 'finding', row: 0 }, { fit: true })}>
        Show
      </button>
    </section>
  );
}
