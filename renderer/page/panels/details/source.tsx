import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { SourceToken } from '../../../host';
import { host } from '../../shell/connect-host';
import { useHostAnswer } from '../../shell/use-host-answer';
import { cssColor } from '../../../shared/colors';
import type { Frame } from '../../../worker/panels/stack';
import { shown } from '../../../shared/text';

interface SourceProps {
  readonly frame: Frame;
  readonly recordedAt?: number;
  readonly onRefused: () => void;
}

function colored(line: string, tokens: readonly SourceToken[] = []): ComponentChildren {
  const part = (from: number, to?: number): string =>
    shown(line.slice(from, to).replaceAll('\t', '    '));
  return [
    ...tokens.flatMap(({ from, to, kind }, at) => [
      part(tokens[at - 1]?.to ?? 0, from),
      <span key={from} style={{ color: cssColor(`--code-${kind}`) }}>
        {part(from, to)}
      </span>,
    ]),
    part(tokens.at(-1)?.to ?? 0),
  ];
}

/** The lines around a frame's, as the file is now. */
export function Source({ frame, recordedAt = Infinity, onRefused }: SourceProps): JSX.Element {
  const { value, problem } = useHostAnswer(() => host.readSource(frame.file, frame.line));
  // An editor cannot open a file on another machine either.
  useLayoutEffect(() => void ((problem ?? value?.place) && onRefused()), [problem, value]);
  const listing = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const line = listing.current?.querySelector<HTMLElement>('[aria-current="true"]');
    if (!line || !listing.current) return;
    // Whole lines, so that the first is not cut in half.
    const { height } = line.getBoundingClientRect();
    const above = Math.floor((listing.current.clientHeight / height - 1) / 2);
    listing.current.scrollTo(0, line.offsetTop - above * height);
  }, [value]);
  if (!value) {
    return (
      <p class={`source-note muted ${problem ? '' : 'source'}`} aria-busy={!problem}>
        {problem && shown(problem)}
      </p>
    );
  }
  return (
    <div class="source">
      {value.place && <p class="source-note muted">This file is read {shown(value.place)}.</p>}
      {value.modifiedAt > recordedAt && (
        <p class="caveat">
          This file has changed since the recording, so its lines may have moved.
        </p>
      )}
      <div ref={listing} class="listing mono" role="group" aria-label="Source" tabIndex={0}>
        {value.lines.map((text, at) => (
          <div key={at} aria-current={value.firstLine + at === frame.line}>
            <span class="line-number">{value.firstLine + at}</span>
            {colored(text, value.tokens.at(at))}
          </div>
        ))}
      </div>
    </div>
  );
}
