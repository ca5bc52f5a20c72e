import { useState } from 'preact/hooks';
import { sentenceOf } from './shell-state';

export interface Submission {
  submit(event: Event): void;
  readonly busy: boolean;
  readonly problem?: string;
}

/** Runs a form's `action`, one at a time, and keeps its failure to be shown beside the form. */
export function useSubmit(action: () => Promise<void>): Submission {
  const [state, setState] = useState<Omit<Submission, 'submit'>>({ busy: false });
  function submit(event: Event): void {
    event.preventDefault();
    if (state.busy) return;
    setState({ busy: true });
    action().then(
      () => setState({ busy: false }),
      (error: unknown) => setState({ busy: false, problem: sentenceOf(error) }),
    );
  }
  return { ...state, submit };
}
