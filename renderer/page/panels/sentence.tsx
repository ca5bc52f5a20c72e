import type { JSX } from 'preact';
import { shown } from '../../shared/text';

const DURATION = /(\d[\d.]* (?:[nµm]?s|min|h))\b/;

/** Prose about a trace, in which no line break parts a number from its unit. */
export function Sentence({ text }: { readonly text: string }): JSX.Element {
  const parts = shown(text).split(DURATION);
  return (
    <>
      {parts.map((part, at) =>
        at % 2 ? (
          <span key={at} class="figure">
            {part}
          </span>
        ) : (
          part
        ),
      )}
    </>
  );
}
