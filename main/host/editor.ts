/** Opens source in an editor, and never in the file's default program, which might run it. */
import { basename } from 'node:path';
import launchEditor from 'launch-editor';
import guessEditor from 'launch-editor/guess';
import { UserError } from '../../core/user-error';
import { findSource } from './source';

const NEEDS_TERMINAL = /^(n?vim?|nano|pico|joe|micro|hx|helix|kak|ed|editor|sensible-editor)$/;
const CURE = 'start your editor first, or name it in LAUNCH_EDITOR';
/** An editor reports only failure, so one that has not failed by then has started. */
const START_MS = 500;

export async function openInEditor(file: string, line: number): Promise<void> {
  const path = await findSource(file);
  const [editor] = guessEditor();
  if (!editor) throw new UserError(`found no editor; ${CURE}`);
  const name = basename(editor);
  if (NEEDS_TERMINAL.test(name)) throw new UserError(`${name} needs a terminal; ${CURE}`);
  await new Promise((resolve, reject) => {
    setTimeout(resolve, START_MS);
    launchEditor(`${path}:${Math.max(line, 1)}:1`, () =>
      reject(new UserError(`${name} did not start; ${CURE}`)),
    );
  });
}
