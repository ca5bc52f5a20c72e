import type { ComponentChildren, JSX } from 'preact';

interface PaneProps {
  readonly label: string;
  readonly class?: string;
  readonly isBusy?: boolean;
  readonly children: ComponentChildren;
}

/** A column of a panel. It scrolls by itself, so it takes the focus for the keys to scroll it. */
export function Pane({ label, class: kind = '', isBusy, children }: PaneProps): JSX.Element {
  return (
    <div class={`pane ${kind}`} role="group" aria-label={label} aria-busy={isBusy} tabIndex={0}>
      {children}
    </div>
  );
}

/** What stands where there is nothing to show, and says why. */
export function Empty({ children }: { readonly children: ComponentChildren }): JSX.Element {
  return <div class="panel-empty muted">{children}</div>;
}
