import type { JSX } from 'preact';
import { shown } from '../../shared/text';

/** Code between backticks, a duration, or a method with its route. */
const UNBROKEN = /(`[^`]{1,60}`|\d[\d.]* (?:[nµm]?s|min|h)\b|\b[A-Z]{3,7} \/[^\s]{0,40})/;

/** Prose about a trace, in which no line break parts a number from its unit. */
export function Sentence({ text }: { readonly text: string }): JSX.Element {
  const unbroken = (part: string, key: number): JSX.Element =>
    part.startsWith('`') ? (
      <code key={key}>{part.slice(1, -1)}</code>
    ) : (
      <span key={key} class="figure">
        {part}
      </span>
    );
  return (
    <>
      {shown(text)
        .split(UNBROKEN)
        .map((part, at) => (at % 2 ? unbroken(part, at) : part))}
    </>
  );
}
