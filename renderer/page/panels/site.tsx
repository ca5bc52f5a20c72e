import type { JSX } from 'preact';
import { shownSite } from '../../shared/text';

/** A `file:line`, for a flex box. Where room is short, the file's name gives way and the line stays. */
export function Site({ site }: { readonly site: string }): JSX.Element {
  const [file, line] = shownSite(site).split(/(:\d+)$/);
  return (
    <>
      <span class="ellipsis">{file}</span>
      {line}
    </>
  );
}
