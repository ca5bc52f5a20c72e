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

/** Silence is good news only where Weft saw all that there was to see. */
function NoFinding({ panels }: PanelProps): JSX.Element {
  const { store } = panels;
  const { answer: contents } = useQuery(store, 'contents', []);
  const { isAnalysed, notes, gist, blindSpots, info } = store.outline.value;
  if (!isAnalysed || !contents) {
    return (
      <div class="banner-line">
        <Icon name="pulse" size={16} />
        <p class="muted">Looking for what ran late…</p>
      </div>
    );
  }
  const isClear =
    contents.hasWaits &&
    !contents.hasBadRequests &&
    blindSpots.length + info.warnings.length + contents.openWaits === 0;
  const silence = contents.hasWaits
    ? 'Among what this trace recorded, nothing was held up for long enough to report.'
    : 'This trace records no waits, so it cannot show who was held up by whom.';
  return (
    <div class="banner-line" data-verdict={isClear ? 'clear' : 'uncertain'}>
      <Icon name={isClear ? 'check' : 'info'} size={16} />
      <p class="muted">
        <strong>
          No findings{blindSpots.length > 0 && contents.hasWaits && ' in what Weft could see'}
          {store.view.following.value && ' so far'}.{' '}
        </strong>
        <Sentence
          text={gist && (contents.hasWaits || gist.panel === 'requests') ? gist.text : silence}
        />
      </p>
      {notes.length > 0 && (
        <button class="quiet" onClick={() => panels.open('findings')}>
          {formatCount(notes.length, 'note')}
        </button>
      )}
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
  const { info, findings, blindSpots, hasStates } = panels.store.outline.value;
  // Beside a finding, what was not seen can wait in its panel. Beside silence it cannot.
  const unseen = findings.length === 0 && hasStates ? blindSpots : [];
  const warnings = info.warnings.length > 0 ? info.warnings : unseen;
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
