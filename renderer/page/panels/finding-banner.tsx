import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FINDING_TITLES } from '../../../core/analysis/findings/finding';
import { formatCount } from '../../../core/text/units';
import type { Store } from '../store/store';
import { useQuery } from '../store/use-query';
import { Icon } from '../theme/icon';
import { type PanelProps, panelsOf } from './panel-state';
import { Sentence } from './sentence';
import { shown } from '../../shared/text';
import './banner.css';

/** Silence is good news only where the trace could have told of trouble. */
function NoFinding({ panels: { store } }: PanelProps): JSX.Element {
  const { answer: contents } = useQuery(store, 'contents', []);
  const isKnown = store.outline.value.isAnalysed && contents;
  return (
    <div class="banner-line">
      <Icon name={!isKnown ? 'pulse' : contents.hasWaits ? 'check' : 'info'} size={16} />
      <p class="muted">
        {!isKnown && 'Looking for what ran late…'}
        {isKnown && <strong>No findings{store.view.following.value && ' so far'}. </strong>}
        {isKnown &&
          (contents.hasWaits
            ? 'Among what this trace recorded, nothing was held up for long enough to report.'
            : 'This trace records no waits, so it cannot show who was held up by whom.')}
      </p>
    </div>
  );
}

function Verdict({ panels }: PanelProps): JSX.Element {
  const { store } = panels;
  const { findings } = store.outline.value;
  const worst = findings.at(0);
  if (!worst) return <NoFinding panels={panels} />;
  const show = (): void => {
    panels.open('details');
    void store.view.reveal({ kind: 'finding', row: 0 }, { fit: true });
  };
  return (
    <div class="banner-line has-finding">
      <Icon name="warning" size={16} />
      <p title={shown(worst.summary)}>
        <strong>{FINDING_TITLES[worst.kind]}:</strong> <Sentence text={worst.summary} />
      </p>
      {findings.length > 1 && (
        <button class="quiet" onClick={() => panels.open('findings')}>
          {formatCount(findings.length - 1, 'more finding')}
        </button>
      )}
      <button title="Zoom to it on the timeline" onClick={show}>
        Show
      </button>
    </div>
  );
}

function FirstWarning({ panels }: PanelProps): JSX.Element | null {
  const { warnings } = panels.store.info.value;
  const [isDismissed, setDismissed] = useState(false);
  if (warnings.length === 0 || isDismissed) return null;
  return (
    <div class="banner-warning" role="note">
      <Icon name="info" />
      <p class="ellipsis">{shown(warnings[0])}</p>
      <button class="link" onClick={() => panels.open('warnings')}>
        {warnings.length > 1 ? `All ${warnings.length} warnings` : 'Read the warning'}
      </button>
      <button class="quiet" aria-label="Dismiss the warning" onClick={() => setDismissed(true)}>
        <Icon name="close" size={12} />
      </button>
    </div>
  );
}

/** The worst finding in a sentence, and what the reader must know before trusting the trace. */
export function FindingBanner({ store }: { readonly store: Store }): JSX.Element {
  const panels = panelsOf(store);
  return (
    <section class="finding-banner" aria-label="Worst finding">
      <Verdict panels={panels} />
      <FirstWarning panels={panels} />
    </section>
  );
}
