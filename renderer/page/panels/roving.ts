/** Which item a key leads to in a list that is one stop for Tab; undefined for any other key. */
export function movedBy(
  event: KeyboardEvent,
  at: number,
  count: number,
  { isAcross = false, page = 10 } = {},
): number | undefined {
  const steps: Record<string, number> = isAcross
    ? { ArrowLeft: -1, ArrowRight: 1 }
    : { ArrowUp: -1, ArrowDown: 1 };
  const step = { ...steps, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[
    event.key
  ] as number | undefined;
  if (step === undefined || count === 0 || event.altKey) return undefined;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, at + step));
}

/** For the `onKeyDown` of a list of buttons: the arrow keys press the one before or after. */
export function pressNeighbor(event: KeyboardEvent, isAcross = false): void {
  const buttons = [...(event.currentTarget as HTMLElement).querySelectorAll('button')];
  const at = buttons.indexOf(event.target as HTMLButtonElement);
  const next = movedBy(event, at, buttons.length, { isAcross });
  if (next === undefined || next === at) return;
  buttons[next].focus();
  buttons[next].click();
}
