import type { JSX } from 'preact';
import { formatCount, formatDuration } from '../../../core/text/units';
import { type Command, COMMANDS } from '../../host';
import { Icon, type IconName } from '../theme/icon';
import { applies, runCommand, shortcutOf } from './commands';
import { ExportMenu } from './export-menu';
import type { LiveRecording } from './live-recording';
import { Logo } from './logo';
import { recording, title, wholeTrace } from './shell-state';
import './top-bar.css';

interface ButtonProps {
  readonly command: Command;
  readonly icon: IconName;
  readonly class?: string;
  readonly hint?: string;
  readonly children: string;
}

function tooltipOf(command: Command, hint = COMMANDS[command].label.replace('…', '')): string {
  const keys = shortcutOf(command);
  return keys ? `${hint} (${keys})` : hint;
}

function CommandButton(props: ButtonProps): JSX.Element | null {
  const { command, icon, class: kind = 'quiet', hint, children } = props;
  if (!applies(command)) return null;
  return (
    <button class={kind} title={tooltipOf(command, hint)} onClick={() => runCommand(command)}>
      <Icon name={icon} />
      <span class="label">{children}</span>
    </button>
  );
}

function clockOf(ms: number): string {
  const clock = new Date(ms)
    .toISOString()
    .slice(11, 19)
    .replace(/^00:0?/, '');
  const days = Math.floor(ms / 86_400_000);
  return days > 0 ? `${days} d ${clock}` : clock;
}

function RecordingBadge({ status, unsaved }: Pick<LiveRecording, 'status' | 'unsaved'>) {
  const { ended, elapsedMs } = status.value;
  if (ended) return unsaved.value ? <span class="badge">Not saved</span> : null;
  return (
    <span class="badge recording" role="timer">
      Recording {clockOf(elapsedMs)}
    </span>
  );
}

function RecordingButtons({ live }: { live: LiveRecording }): JSX.Element | null {
  const { ended, launched } = live.status.value;
  if (ended) {
    return (
      <CommandButton
        command="save"
        icon="download"
        class={live.unsaved.value ? 'primary' : 'quiet'}
      >
        Save
      </CommandButton>
    );
  }
  if (live.stopping.value) return <button disabled>Stopping…</button>;
  const following = live.store.value?.view.following;
  return (
    <>
      {following && (
        <button
          title={
            following.value ? 'Hold the view still; recording goes on' : 'Go to the newest events'
          }
          onClick={() => (following.value = !following.value)}
        >
          <Icon name={following.value ? 'pause' : 'follow'} />
          {following.value ? 'Pause' : 'Follow'}
        </button>
      )}
      <CommandButton
        command="stop"
        icon="stop"
        class="primary"
        hint={launched ? 'Stop recording and end the program' : 'Detach; the program goes on'}
      >
        Stop
      </CommandButton>
    </>
  );
}

/** A live view always starts a moment after its recording. Below this, the gap is not mentioned. */
const START_UP_MS = 2000;

function factsOf(live: LiveRecording | undefined): string {
  const whole = wholeTrace.value?.store.info.value;
  if (whole) {
    const facts = [formatDuration(whole.durationMs), formatCount(whole.eventCount, 'event')];
    return [...facts, live?.unsaved.value ? '' : whole.title].filter(Boolean).join(' · ');
  }
  const tail = live?.store.value;
  if (!live || !tail) return '';
  const { elapsedMs, ended } = live.status.value;
  if (!ended && !tail.view.following.value) return 'The view is paused; recording goes on';
  const { durationMs } = tail.info.value;
  const isPart = elapsedMs > durationMs + START_UP_MS;
  return isPart ? `Lanes and findings cover the last ${formatDuration(durationMs)}` : '';
}

function Facts(): JSX.Element {
  const text = factsOf(recording.value);
  return (
    <span class="facts muted ellipsis" title={text}>
      {text}
    </span>
  );
}

export function TopBar(): JSX.Element {
  const live = recording.value;
  const isRecording = live && !live.status.value.ended;
  return (
    <header class="top-bar">
      {applies('home') ? (
        <button
          class="quiet home"
          aria-label="Start screen"
          title={tooltipOf('home')}
          onClick={() => runCommand('home')}
        >
          <Logo size={22} />
        </button>
      ) : (
        <Logo size={22} />
      )}
      <h1 class="ellipsis" title={title.value}>
        {title.value}
      </h1>
      {live && <RecordingBadge status={live.status} unsaved={live.unsaved} />}
      <Facts />
      <div class="top-bar-buttons">
        {!isRecording && (
          <>
            <CommandButton command="open" icon="folder">
              Open
            </CommandButton>
            <CommandButton command="record" icon="record">
              Record
            </CommandButton>
            <CommandButton command="attach" icon="plug">
              Attach
            </CommandButton>
            <CommandButton command="compare" icon="compare">
              Compare
            </CommandButton>
            <ExportMenu />
          </>
        )}
        {live && <RecordingButtons live={live} />}
      </div>
    </header>
  );
}
