import type { JSX } from 'preact';
import { printable } from '../../core/text/printable';
import type { Store } from '../store/store';
import { useAnswer } from '../store/use-answer';
import './panels.css';

/** What is under the timeline. */
export function Panels({ store }: { readonly store: Store }): JSX.Element {
  const selection = store.view.selection.value;
  const description = useAnswer(store, 'find', selection && [selection])?.description;
  return (
    <section class="panels" aria-label="Details">
      {description && selection?.kind !== 'finding' ? (
        [description, ...description.lines].map(({ text, value }, at) => (
          <p key={at}>
            {printable(text)} <strong>{value}</strong>
          </p>
        ))
      ) : (
        <p class="muted">Select something on the timeline to see its details.</p>
      )}
      {store.info.value.warnings.map((warning) => (
        <p key={warning} class="muted">
          {printable(warning)}
        </p>
      ))}
    </section>
  );
}
