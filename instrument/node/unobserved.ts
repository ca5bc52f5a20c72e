import { Word } from './ring/pulse';
import { pulse } from './ring/stream';

/** Runs the agent's own file operations, which would otherwise be recorded as the program's. */
export function unobserved<Result>(work: () => Result): Result {
  const wasInCall = pulse[Word.InCall];
  pulse[Word.InCall] = 1;
  try {
    return work();
  } finally {
    pulse[Word.InCall] = wasInCall;
  }
}
