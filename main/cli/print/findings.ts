import type { Analysis } from '../../../core/analysis/analyse';
import { excuseFor } from '../../../core/analysis/findings/drift';
import { type Finding, FINDING_TITLES } from '../../../core/analysis/findings/finding';
import { DRIFT } from '../../../core/analysis/thresholds';
import { atSite, sentences } from '../../../core/analysis/wording';
import type { Model } from '../../../core/model/model';
import { formatDuration } from '../../../core/text/units';
import { type Detail, more, paragraph, pathLine, section, style } from './layout';

type Told = Pick<Finding, 'kind' | 'summary' | 'advice' | 'site' | 'costMs'>;

function costOf({ kind, costMs }: Told): string {
  return costMs > 0 && kind !== 'serial-awaits' ? `, ${formatDuration(costMs)} lost` : '';
}

export function findingText(finding: Told): string {
  return [
    style.bold(style.yellow(FINDING_TITLES[finding.kind]) + costOf(finding)),
    paragraph(finding.summary, 2),
    style.cyan(paragraph(`Try: ${finding.advice}`, 2)),
    ...(finding.site ? [style.dim(pathLine(finding.site, 2))] : []),
  ].join('\n');
}

/** It is green only where Weft saw all that findings are made from. */
function noFindingsText(model: Model, { series: [latest], blindSpots }: Analysis): string {
  const excuse = latest?.driftMs >= DRIFT.notableMs && excuseFor(model, latest);
  const drift =
    excuse && `The largest drift, ${formatDuration(latest.driftMs)} in ${latest.name}, ${excuse}.`;
  if (blindSpots.length === 0) return style.green(paragraph(sentences('No findings.', drift)));
  return paragraph(sentences('No findings in what Weft could see.', ...blindSpots, drift));
}

/** The worst findings in full, and a line for each of the next. */
export function findingsTexts(model: Model, analysis: Analysis, detail: Detail): string[] {
  const { findings } = analysis;
  if (findings.length === 0) return [noFindingsText(model, analysis)];
  const rest = findings.slice(detail.findings);
  const brief = rest
    .slice(0, detail.rows)
    .map((finding) =>
      paragraph(`${FINDING_TITLES[finding.kind]}${atSite(finding.site)}${costOf(finding)}`, 2),
    );
  return [
    ...findings.slice(0, detail.findings).map(findingText),
    section('Other findings', [...brief, ...more(rest.length - brief.length, 'finding')]),
  ];
}

export function notesText({ notes }: Analysis, detail: Detail): string {
  const shown = notes.slice(0, detail.findings).map(({ summary }) => paragraph(summary, 2));
  return section('Notes', [...shown, ...more(notes.length - shown.length, 'note')]);
}
