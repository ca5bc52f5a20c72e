import type { JSX } from 'preact';
import { printable } from '../../../core/text/printable';
import type { Description, DescriptionLine } from '../../worker/subjects/describe';
import { Swatch } from '../theme/swatch';
import { headerWidth } from './header-width';
import type { Scene } from './scene';

const OFFSET = 14;
const LONGEST_TEXT = 240;

function Line({ text, value, token }: DescriptionLine): JSX.Element {
  return (
    <p>
      {token && <Swatch token={token} />}
      <span>
        {printable(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text)}
      </span>
      {value && <span class="tooltip-value">{value}</span>}
    </p>
  );
}

/** Beside the pointer, on whichever side has more room. */
export function Tooltip({ scene }: { readonly scene: Scene }): JSX.Element | null {
  const [pointer, hover] = [scene.pointer.value, scene.hover.value];
  if (!pointer || !hover) return null;
  const { width, height } = scene.size.value;
  const { lines, site, caveat, ...heading } = hover.description;
  const across =
    pointer.x > width * 0.6
      ? { right: width - pointer.x + OFFSET }
      : { left: headerWidth.value + pointer.x + OFFSET };
  const down =
    pointer.y > height * 0.6
      ? { bottom: height - pointer.y + OFFSET }
      : { top: pointer.y + OFFSET };
  return (
    <div class="tooltip" role="tooltip" style={{ ...across, ...down }}>
      <Line {...heading} />
      {lines.map((line, at) => (
        <Line key={at} {...line} />
      ))}
      {site && <p class="mono muted">{printable(site)}</p>}
      {caveat && <p class="tooltip-caveat">{caveat}</p>}
    </div>
  );
}

function sentence({ text, value, lines, site, caveat }: Description): string {
  const parts = [{ text, value }, ...lines].map((line) =>
    [line.text, line.value].filter(Boolean).join(', '),
  );
  return printable([...parts, site, caveat].filter(Boolean).join('. '));
}

/** Says the selection to a screen reader, which sees nothing of the canvas. */
export function Announcement({ scene }: { readonly scene: Scene }): JSX.Element {
  const description = scene.selected.value?.description;
  return (
    <p class="visually-hidden" aria-live="polite" data-announcement>
      {description && sentence(description)}
    </p>
  );
}
