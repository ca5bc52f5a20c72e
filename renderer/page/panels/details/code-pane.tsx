import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatCount } from '../../../../core/text/units';
import { host } from '../../shell/connect-host';
import { attempt } from '../../shell/shell-state';
import { Icon } from '../../theme/icon';
import type { Frame, Stack } from '../../../worker/panels/stack';
import { pressNeighbor } from '../roving';
import { shown, shownSite } from '../../../shared/text';
import { Source } from './source';

interface CodePaneProps {
  readonly stack: Stack;
  /** Milliseconds since the Unix epoch. */
  readonly recordedAt?: number;
}

/** Such as `app.py:12`. */
export function shortSite({ file, line }: Frame): string {
  return shownSite(file && line ? `${file}:${line}` : file);
}

/** Whether a frame names a line of a file, rather than `node:fs` or `<frozen abc>`, and we have a host. */
function isOpenable({ file, line }: Frame): boolean {
  return host.kind !== 'export' && line > 0 && file !== '' && !/^(<|node:|https?:)/.test(file);
}

export function OpenInEditor({ frame }: { readonly frame: Frame }): JSX.Element | null {
  if (!isOpenable(frame)) return null;
  return (
    <button class="quiet" onClick={() => attempt(host.openInEditor(frame.file, frame.line))}>
      <Icon name="external" size={13} /> Open in editor
    </button>
  );
}

export function CodePane({
  stack: { role, frames, site, omitted },
  recordedAt,
}: CodePaneProps): JSX.Element {
  const [chosen, choose] = useState(site);
  /** The frame whose file the host would not give, and so would not open either. */
  const [refused, refuse] = useState<number>();
  const frame = frames[chosen];
  const hasSource = isOpenable(frame);
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => {
    const row = list.current?.children[site] as HTMLElement | undefined;
    if (row) list.current?.scrollTo(0, row.offsetTop - row.offsetHeight);
  }, []);
  return (
    <div class="code" role="group" aria-label="Code">
      <div class="code-bar">
        <h2 title={shown(frame.file)}>
          <span class="ellipsis">
            {role && chosen === site && <span class="muted">{role} </span>}
            {shortSite(frame) || shown(frame.name)}
          </span>
          {frame.file && <span class="muted"> in {shown(frame.name)}</span>}
        </h2>
        {refused !== chosen && <OpenInEditor frame={frame} />}
      </div>
      <div class="code-body">
        {hasSource && (
          <Source
            key={chosen}
            frame={frame}
            recordedAt={recordedAt}
            onRefused={() => refuse(chosen)}
          />
        )}
        {(frames.length > 1 || !hasSource) && (
          <ol
            ref={list}
            class="stack"
            aria-label="Stack, innermost call first"
            onKeyDown={pressNeighbor}
          >
            {frames.map((each, at) => (
              <li key={at}>
                <button
                  class={`list-row ${each.isUser ? '' : 'muted'}`}
                  title={shown(`${each.name} ${each.file}`)}
                  aria-current={at === chosen}
                  tabIndex={at === chosen ? 0 : -1}
                  onClick={() => choose(at)}
                >
                  <span class="ellipsis">{shown(each.name)}</span>{' '}
                  <span class="ellipsis muted">
                    <bdi>{shortSite(each)}</bdi>
                  </span>
                </button>
              </li>
            ))}
            {omitted > 0 && (
              <li class="list-row muted">and {formatCount(omitted, 'outer call')}</li>
            )}
          </ol>
        )}
      </div>
    </div>
  );
}
