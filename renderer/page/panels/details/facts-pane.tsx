import type { JSX } from 'preact';
import { FINDING_TITLES, type Finding } from '../../../../core/analysis/findings/finding';
import { formatDuration } from '../../../../core/text/units';
import { Icon } from '../../theme/icon';
import { Swatch } from '../../theme/swatch';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Details } from '../../../worker/panels/details';
import type { Fact } from '../../../worker/panels/facts';
import { Sentence } from '../sentence';
import { findingsAndNotes, isNote } from '../../../shared/findings';
import type { AnyRow } from '../../../shared/rows';
import { shown } from '../../../shared/text';

export interface DetailsProps extends PanelProps {
  readonly details: Details;
}

function FactText({
  panels,
  fact: { text, subject },
}: PanelProps & { readonly fact: Fact }): JSX.Element {
  if (!subject) return <>{shown(text)}</>;
  // A whole thread or series is no place to zoom to.
  const select = async (): Promise<void> => {
    const { view } = panels.store;
    view.select(subject);
    await view.showLaneOf(subject);
  };
  return (
    <button class="link" onClick={select}>
      {shown(text)}
    </button>
  );
}

export function FactList({
  panels,
  facts,
}: PanelProps & { readonly facts: readonly Fact[] }): JSX.Element {
  return (
    <dl class="facts">
      {facts.map((fact, at) => (
        <div key={at}>
          <dt class="ellipsis" title={shown(fact.label)}>
            {shown(fact.label)}
          </dt>
          <dd>
            <FactText panels={panels} fact={fact} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** A cost this many times the length of a finding's stretch is a sum over waiters or repeats. */
const SUM_FROM = 1.1;

export function FindingHeading({
  finding,
  isNote = false,
}: {
  readonly finding: Pick<Finding, 'kind' | 'costMs' | 'startMs' | 'endMs'>;
  /** Nobody lost the time of a note. */
  readonly isNote?: boolean;
}): JSX.Element {
  const isSum = finding.costMs > SUM_FROM * (finding.endMs - finding.startMs);
  return (
    <h2 class="subject">
      <span>
        {isNote && 'Note: '}
        {FINDING_TITLES[finding.kind]}
      </span>{' '}
      {finding.costMs > 0 && !isNote && (
        <span title="Added up over all who were held up, each time that it happened">
          {formatDuration(finding.costMs)} lost{isSum && ' in all'}
        </span>
      )}
    </h2>
  );
}

function FindingFacts({ panels, details }: DetailsProps): JSX.Element | null {
  const row: AnyRow = details.subject.row;
  const outline = panels.store.outline.value;
  const finding = findingsAndNotes(outline).at(row);
  if (!finding) return null;
  return (
    <Pane label="Selection" class="prose">
      <FindingHeading finding={finding} isNote={isNote(outline, row)} />
      {/* The summary of the worst is in the banner. */}
      {(row > 0 || isNote(outline, row)) && (
        <p>
          <Sentence text={finding.summary} />
        </p>
      )}
      <p>
        <strong>What to do.</strong> <Sentence text={finding.advice} />
      </p>
      <p class="involved">
        <span class="muted">Involves</span>
        {details.involved.map((fact) => (
          <span key={fact.text}>
            <FactText panels={panels} fact={fact} />
          </span>
        ))}
      </p>
    </Pane>
  );
}

export function FactsPane({ panels, details }: DetailsProps): JSX.Element {
  const { subject, description, start, end, pick } = details;
  if (subject.kind === 'finding') return <FindingFacts panels={panels} details={details} />;
  const { view } = panels.store;
  const isStretch = end > start && subject.kind !== 'resource';
  const time =
    subject.kind === 'resource' || subject.kind === 'tick'
      ? []
      : [{ label: isStretch ? 'From' : 'At', text: formatDuration(start) }];
  return (
    <Pane label="Selection">
      <h2 class="subject">
        {description.token && <Swatch token={description.token} />}
        <span>{shown(description.text)}</span> <span>{description.value}</span>
      </h2>
      {description.caveat && <p class="caveat">{description.caveat}</p>}
      <FactList panels={panels} facts={[...time, ...details.facts]} />
      <div class="pane-actions">
        {isStretch && (
          <button
            title="Time by state and flame graphs of this stretch (R)"
            onClick={() => view.selectRange({ start, end })}
          >
            <Icon name="stack" /> Sum up
          </button>
        )}
        {pick && (
          <button
            title="Measure the jitter and drift of everything by this name"
            onClick={() => (panels.picking.value = { name: description.text, pick })}
          >
            <Icon name="pulse" /> Use as ticks…
          </button>
        )}
      </div>
    </Pane>
  );
}
