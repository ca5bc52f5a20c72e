const STEPS: Partial<Record<string, number>> = { ArrowDown: 1, ArrowUp: -1 };

/** Lets the up and down arrows go round the `items` inside the element that handles `event`. */
export function moveFocusByKey(event: KeyboardEvent, items: string): void {
  const step = STEPS[event.key];
  if (!step) return;
  event.preventDefault();
  const all = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>(items)];
  all.at((all.indexOf(document.activeElement as HTMLElement) + step) % all.length)?.focus();
}
