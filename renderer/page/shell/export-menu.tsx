import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ALL_COMMANDS, COMMANDS } from '../../host';
import { Icon } from '../theme/icon';
import { applies, runCommand } from './commands';
import { moveFocusByKey } from './move-focus';

export function ExportMenu(): JSX.Element | null {
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const menu = useRef<HTMLDivElement>(null);
  useEffect(() => menu.current?.querySelector('button')?.focus(), [open]);

  const commands = ALL_COMMANDS.filter((id) => id.startsWith('export-') && applies(id));
  if (commands.length === 0) return null;

  const close = () => {
    setOpen(false);
    button.current?.focus();
  };
  const onKeyDown = (event: KeyboardEvent) => {
    event.stopPropagation();
    if (event.key === 'Escape') close();
    else moveFocusByKey(event, '[role=menuitem]');
  };
  return (
    <div
      class="menu-holder"
      onFocusOut={({ currentTarget, relatedTarget }) => {
        if (!currentTarget.contains(relatedTarget as Node | null)) setOpen(false);
      }}
    >
      <button
        ref={button}
        class="quiet"
        aria-haspopup="menu"
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        <Icon name="external" />
        <span class="label">Export</span>
      </button>
      {open && (
        <div
          ref={menu}
          class="export-menu"
          role="menu"
          aria-label="Export"
          onKeyDown={onKeyDown}
          // Safari gives a clicked button no focus, and the menu would close before the click.
          onMouseDown={(event) => event.preventDefault()}
        >
          {commands.map((command) => (
            <button
              key={command}
              role="menuitem"
              tabIndex={-1}
              onClick={() => {
                close();
                runCommand(command);
              }}
            >
              {COMMANDS[command].label}
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
