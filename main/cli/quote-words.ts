import { quote } from 'shell-quote';
import { quoteForWindows } from '../capture/windows-command';

/** Words as they are typed in this system's shell, for a command that Weft suggests. */
export function quoteWords(words: readonly string[]): string {
  return process.platform === 'win32' ? quoteForWindows(words) : quote([...words]);
}
