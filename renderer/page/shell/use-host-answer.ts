import { useEffect, useState } from 'preact/hooks';
import { sentenceOf } from './shell-state';

export interface Answer<T> {
  /** The latest answer; undefined until the first. */
  readonly value?: T;
  readonly problem?: string;
  askAgain(): void;
}

/**
 * Asks the host a question when a component appears, and again `repeatMs` after each answer. Unless
 * it `persists`, a failure is the last answer.
 */
export function useHostAnswer<T>(
  ask: () => Promise<T>,
  repeatMs?: number,
  persists = true,
): Answer<T> {
  const [answer, setAnswer] = useState<{ value?: T; problem?: string }>({});
  const [round, setRound] = useState(0);
  const askAgain = () => setRound((last) => last + 1);
  useEffect(() => {
    let wanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const settle = (next: typeof answer) => {
      if (!wanted) return;
      setAnswer(next);
      if (repeatMs && (persists || !next.problem)) timer = setTimeout(askAgain, repeatMs);
    };
    ask().then(
      (value) => settle({ value }),
      (error: unknown) => settle({ problem: sentenceOf(error) }),
    );
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [round]);
  return { ...answer, askAgain };
}
