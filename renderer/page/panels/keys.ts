import { useEffect, useRef } from 'preact/hooks';

/** The keys of the panels, written as those of the timeline are. The help shows this same list. */
export const PANEL_KEYS = {
  search: { keys: ['/', 'Ctrl+F'], does: 'Search' },
  match: { keys: ['N', 'Shift+N'], does: 'Go to the next or previous match' },
  tab: { keys: ['[', ']'], does: 'Show the previous or next panel' },
  collapse: { keys: ['Q'], does: 'Hide or show the panels' },
  help: { keys: ['?'], does: 'Show this help' },
} as const;

function nameOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // AltGr, which some layouts need for a bracket, comes as Ctrl and Alt together.
  if (!/^[a-z]$/i.test(key)) return metaKey || (ctrlKey && !altKey) ? '' : key;
  return `${ctrlKey || metaKey ? 'Ctrl+' : ''}${altKey ? 'Alt+' : ''}${shiftKey ? 'Shift+' : ''}${key.toUpperCase()}`;
}

/** Calls `run`, with which of the keys it was, unless the reader is typing or in a dialog. */
export function useKey(name: keyof typeof PANEL_KEYS, run: (which: number) => unknown): void {
  const latest = useRef(run);
  latest.current = run;
  useEffect(() => {
    const keys: readonly string[] = PANEL_KEYS[name].keys;
    const onKeyDown = (event: KeyboardEvent): void => {
      const key = nameOf(event);
      if (event.defaultPrevented || !keys.includes(key)) return;
      const busy = key.startsWith('Ctrl+')
        ? 'dialog'
        : 'dialog, select, textarea, input:not([type=checkbox])';
      if (event.target instanceof Element && event.target.closest(busy)) return;
      event.preventDefault();
      latest.current(keys.indexOf(key));
    };
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [name]);
}
