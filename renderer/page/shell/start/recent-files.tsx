import type { JSX } from 'preact';
import { formatBytes } from '../../../../core/text/units';
import { Icon } from '../../theme/icon';
import { runCommand } from '../commands';
import { host } from '../connect-host';
import { openRecent } from '../navigation';
import { attempt } from '../shell-state';
import { useHostAnswer } from '../use-host-answer';

const SHOWN = 6;
/** Other windows open files too. */
const REFRESH_MS = 5000;
const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

function ago(time: number): string {
  const ms = Date.now() - time;
  const [unit, size] = UNITS.find(([, size]) => ms >= size) ?? [];
  if (!unit || !size) return 'just now';
  return new Intl.RelativeTimeFormat('en').format(-Math.floor(ms / size), unit);
}

export function RecentFiles(): JSX.Element {
  const { value: files, problem, askAgain } = useHostAnswer(host.recentFiles, REFRESH_MS);
  return (
    <section aria-labelledby="recent-title" aria-busy={!files && !problem}>
      <div class="list-title">
        <h2 id="recent-title">Recent</h2>
        <button class="link" onClick={() => runCommand('compare')}>
          Compare two traces…
        </button>
      </div>
      {files?.length === 0 ? (
        <div class="start-list nothing-yet">
          <Icon name="file" size={24} />
          <p>Traces that you open or save appear here.</p>
          <p>
            From a terminal: <code>weft record --open -- node app.js</code>
          </p>
        </div>
      ) : (
        <ul class="start-list">
          {files?.slice(0, SHOWN).map(({ name, path, folder, size, openedAt }) => (
            <li key={path}>
              <button class="entry" title={path} onClick={() => attempt(openRecent(path))}>
                <Icon name="file" />
                <strong class="ellipsis">{name}</strong>
                <span class="when">{ago(openedAt)}</span>
                <span class="detail ellipsis">
                  {formatBytes(size)} · {folder}
                </span>
              </button>
              <button
                class="quiet forget"
                aria-label={`Remove ${name} from the list`}
                title="Remove from the list"
                onClick={() => attempt(host.forgetFile(path).then(askAgain))}
              >
                <Icon name="close" />
              </button>
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}
