import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Icon } from '../theme/icon';
import { openDropped } from './navigation';
import { attempt, dialog } from './shell-state';

/** Makes the whole window take dropped files. Other drags, such as those of lanes, pass by. */
export function DropTarget(): JSX.Element | null {
  // Enter and leave come in pairs for every element that the pointer crosses.
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const on = (type: `drag${'enter' | 'over' | 'leave'}` | 'drop', act: (files: File[]) => void) =>
      window.addEventListener(type, (event) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        if (!dialog.value) act([...event.dataTransfer.files]);
      });
    on('dragenter', () => setDepth((last) => last + 1));
    on('dragleave', () => setDepth((last) => Math.max(0, last - 1)));
    on('dragover', () => undefined);
    on('drop', (files) => {
      setDepth(0);
      attempt(openDropped(files));
    });
  }, []);
  if (depth === 0) return null;
  return (
    <div class="drop-target" role="status">
      <Icon name="download" size={32} />
      <h2>Drop to open</h2>
      <p class="muted">Several files open together on one timeline.</p>
    </div>
  );
}
