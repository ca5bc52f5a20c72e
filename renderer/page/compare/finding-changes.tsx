import type { JSX } from 'preact';
import { FINDING_TITLES } from '../../../core/analysis/findings/finding';
import { Sentence } from '../panels/sentence';
import type { ChangesProps } from './changes';

/** With the trace that each can be seen in. */
const FATES = [
  ['new', 'New', 'after'],
  ['gone', 'Gone', 'before'],
  ['kept', 'Still there', 'after'],
] as const;

export function FindingChanges({ comparison, digests, onShow }: ChangesProps): JSX.Element {
  const items = FATES.flatMap(([fate, label, side]) =>
    comparison.findings[fate].map((finding) => {
      const row = digests[side].findings.indexOf(finding);
      return (
        <li key={`${fate} ${row}`}>
          <span class={`fate ${fate}`}>{label}</span>{' '}
          <p>
            <strong>{FINDING_TITLES[finding.kind]}:</strong> <Sentence text={finding.summary} />
          </p>
          <button onClick={() => onShow(side, { kind: 'finding', row })}>Show {side}</button>
        </li>
      );
    }),
  );
  return (
    <section class="compare-card" aria-label="Findings">
      <h2>Findings</h2>
      {items.length > 0 ? (
        <ul class="finding-changes">{items}</ul>
      ) : (
        <p class="muted">Neither trace has any.</p>
      )}
    </section>
  );
}
