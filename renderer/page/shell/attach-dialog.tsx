import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { ListedProcess } from '../../host';
import { Icon } from '../theme/icon';
import { host } from './connect-host';
import { HostField } from './host-field';
import { Modal, Problem } from './modal';
import { showRecording } from './navigation';
import { asTree, type PlacedProcess } from './process-tree';
import { attempt, closeDialog, sentenceOf } from './shell-state';
import { useHostAnswer } from './use-host-answer';
import { useSubmit } from './use-submit';

const REFRESH_MS = 2000;
const DELAY_REFRESH_MS = 300;

/** Keeps each process where it first appeared, so that no row moves under the pointer. */
function useSteadyOrder(processes: readonly ListedProcess[]): ListedProcess[] {
  const places = useRef(new Map<number, number>()).current;
  for (const { pid } of processes) if (!places.has(pid)) places.set(pid, places.size);
  return [...processes].sort((a, b) => (places.get(a.pid) ?? 0) - (places.get(b.pid) ?? 0));
}

function matches({ pid, command, runtime }: ListedProcess, filter: string): boolean {
  const text = `${pid} ${command} ${runtime}`.toLowerCase();
  return filter
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/** Long folders would push what tells one process from another out of its row. */
function shortened(command: string): string {
  return command.replace(/^\/\S*\//, '').replace(/ \/\S+(\/[^\s/]+\/[^\s/]+)/g, ' …$1');
}

interface RowProps {
  readonly process: PlacedProcess;
  readonly chosen: boolean;
  onChoose(): void;
  onAttach(event: Event): void;
}

function ProcessLine({ process, chosen, onChoose, onAttach }: RowProps): JSX.Element {
  const { pid, command, runtime, cpuPercent, refusal, depth } = process;
  return (
    <label class="process" onDblClick={refusal ? undefined : onAttach}>
      <input
        type="radio"
        name="process"
        checked={chosen}
        disabled={Boolean(refusal)}
        onChange={onChoose}
      />
      <span class="number">{pid}</span>
      <code class="ellipsis" title={command} data-depth={depth} style={{ '--depth': depth }}>
        {shortened(command)}
      </code>
      <span class="ellipsis">{runtime}</span>
      <span class="number">{cpuPercent === undefined ? '' : `${Math.round(cpuPercent)}%`}</span>
      {refusal && <span class="refusal">{sentenceOf(refusal)}</span>}
    </label>
  );
}

function Delay(): JSX.Element {
  const why = useHostAnswer(host.attachDelay, DELAY_REFRESH_MS).value;
  return (
    <span class="muted" role="status">
      {why && sentenceOf(why)}
    </span>
  );
}

interface ChoiceProps {
  /** Empty for this machine. */
  readonly where: string;
  onConnect(where: string): void;
}

function ProcessChoice({ where, onConnect }: ChoiceProps): JSX.Element {
  // A host that refuses is not asked again and again, which could get this address banned.
  const listing = useHostAnswer(() => host.processes(where), REFRESH_MS, where === '');
  const [filter, setFilter] = useState('');
  const [chosenPid, setChosenPid] = useState<number>();
  const [attempted, setAttempted] = useState<PlacedProcess>();
  const listed = asTree(
    useSteadyOrder(listing.value ?? []).filter((each) => matches(each, filter)),
  );
  const possible = listed.filter((each) => !each.refusal);
  const onlyMatch = filter && possible.length === 1 ? possible[0] : undefined;
  const chosen = possible.find((each) => each.pid === chosenPid) ?? onlyMatch;
  const [takesChildren, setTakesChildren] = useState(true);
  const hasChildren =
    chosen !== undefined && (listing.value ?? []).some((each) => each.parentPid === chosen.pid);
  const { submit, busy, problem } = useSubmit(async () => {
    setAttempted(chosen);
    if (chosen)
      showRecording(
        await host.attach(chosen.pid, { children: hasChildren && takesChildren, host: where }),
      );
  });
  // The list is hidden while attaching: it would show this process as already being recorded.
  const shown = busy && attempted ? [{ ...attempted, depth: 0 }] : listed;
  const cancel = () => {
    if (busy) attempt(host.cancelAttach());
    closeDialog();
  };
  const whyEmpty = filter ? 'No process matches.' : 'No Node.js or Python process is running.';
  const looking = where ? `Connecting to ${where}…` : 'Looking for processes…';
  return (
    <Modal title="Attach to a process" class="wide" onCancel={cancel}>
      <form onSubmit={submit}>
        <p class="muted">No restart is needed, and the process goes on as before when you stop.</p>
        <HostField where={where} disabled={busy} onConnect={onConnect} />
        <input
          type="search"
          aria-label="Filter"
          placeholder="Filter by command or PID"
          autofocus
          readOnly={busy}
          value={filter}
          onKeyDown={(event) => {
            // A search box would take the key to empty itself, and leave the attempt going.
            if (event.key !== 'Escape' || !busy) return;
            event.preventDefault();
            cancel();
          }}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
        <div
          class="processes"
          role="radiogroup"
          aria-label="Processes"
          tabIndex={possible.length > 0 ? undefined : 0}
        >
          <div class="process heading" aria-hidden="true">
            <span />
            <span class="number">PID</span>
            <span>Command</span>
            <span>Runtime</span>
            <span class="number">CPU</span>
          </div>
          {shown.map((process) => (
            <ProcessLine
              key={process.pid}
              process={process}
              chosen={busy || process === chosen}
              onChoose={() => setChosenPid(process.pid)}
              onAttach={submit}
            />
          ))}
          {shown.length === 0 && !listing.problem && (
            <p class="none muted">{listing.value ? whyEmpty : looking}</p>
          )}
        </div>
        <Problem text={problem ?? listing.problem} />
        <div class="dialog-buttons">
          {busy && <Delay />}
          {!busy && hasChildren && (
            <label class="with-children">
              <input
                type="checkbox"
                checked={takesChildren}
                onChange={() => setTakesChildren(!takesChildren)}
              />
              With the processes under it, also later ones
            </label>
          )}
          <button type="button" onClick={cancel}>
            Cancel
          </button>
          <button class="primary" disabled={!chosen && !busy} aria-disabled={busy}>
            <Icon name="plug" />
            {busy ? 'Attaching…' : 'Attach'}
          </button>
        </div>
      </form>
    </Modal>
  );
}

export function AttachDialog(): JSX.Element {
  const [{ where, round }, setPlace] = useState({ where: '', round: 0 });
  // Each connection starts afresh: the id of a process means nothing on another machine.
  const connect = (next: string) => setPlace({ where: next, round: round + 1 });
  return <ProcessChoice key={round} where={where} onConnect={connect} />;
}
