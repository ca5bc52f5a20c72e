import type { JSX } from 'preact';
import { version } from '../../../../package.json';
import type { Command } from '../../../host';
import { Icon, type IconName } from '../../theme/icon';
import { runCommand, shortcutOf } from '../commands';
import { Logo } from '../logo';
import { Illustration } from './illustration';
import { RecentFiles } from './recent-files';
import { Samples } from './samples';
import './start-screen.css';
import './start-lists.css';

const WAYS_IN: readonly { command: Command; icon: IconName; title: string; detail: string }[] = [
  {
    command: 'record',
    icon: 'record',
    title: 'Record a command',
    detail: 'Run a Node.js or Python program, unchanged, and watch it live.',
  },
  {
    command: 'attach',
    icon: 'plug',
    title: 'Attach to a process',
    detail: 'Catch a stall that is happening now, with no restart.',
  },
  {
    command: 'open',
    icon: 'folder',
    title: 'Open a trace',
    detail: 'Or drop one here: Weft, Chrome, Perfetto, speedscope or V8.',
  },
];

export function StartScreen(): JSX.Element {
  return (
    <div class="start-screen">
      <div class="start-page">
        <div class="hero">
          <div>
            <h1>
              <Logo size={44} />
              Weft
              <span class="version">{version}</span>
            </h1>
            <p>See why it ran late, who was in the way, and on which line.</p>
          </div>
          <Illustration />
        </div>
        <div class="ways-in">
          {WAYS_IN.map(({ command, icon, title, detail }) => (
            <button key={command} class={`way-in ${command}`} onClick={() => runCommand(command)}>
              <span class="emblem">
                <Icon name={icon} size={18} />
              </span>
              <strong>{title}</strong>
              <span class="detail">{detail}</span>
              <kbd>{shortcutOf(command)}</kbd>
            </button>
          ))}
        </div>
        <div class="start-lists">
          <Samples />
          <RecentFiles />
        </div>
      </div>
    </div>
  );
}
