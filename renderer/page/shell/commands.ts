/** What each command does and when it applies, for buttons, keys and the native menu alike. */
import { computed } from '@preact/signals';
import { ALL_COMMANDS, type Command, COMMANDS } from '../../host';
import type { Store } from '../store/store';
import { host } from './connect-host';
import { type ExportFormat, exportTrace } from './export-trace';
import { job } from './long-job';
import { chooseFiles, goHome, mayLeave, openFiles } from './navigation';
import { attempt, dialog, recording, screen, type ShownTrace, wholeTrace } from './shell-state';

interface Behaviour {
  applies(): unknown;
  run(): Promise<unknown> | undefined;
}

export const IS_MAC = navigator.userAgent.includes('Mac');

const hasHost = () => host.kind !== 'export';
const isRecording = () => recording.value && !recording.value.status.value.ended;

function storeInView(): Store | undefined {
  if (screen.value.kind === 'compare') return screen.value.before.store;
  return wholeTrace.value?.store ?? recording.value?.store.value;
}

function startRecording(kind: 'record' | 'attach'): Behaviour {
  return {
    applies: () => hasHost() && !isRecording(),
    async run() {
      if (await mayLeave()) dialog.value = { kind };
    },
  };
}

function canExport({ files, store }: ShownTrace, format: ExportFormat): boolean {
  if (format === 'otlp') return store.outline.value.hasRequests;
  // A page needs the host's copy of the viewer, and a file is anonymized by its own model.
  return (
    (!format.endsWith('html') || hasHost()) &&
    (!format.startsWith('anonymous') || files.length === 1)
  );
}

function exportAs(format: ExportFormat): Behaviour {
  return {
    applies: () => wholeTrace.value && canExport(wholeTrace.value, format),
    run: () => wholeTrace.value && exportTrace(wholeTrace.value, format),
  };
}

const BEHAVIOURS: Record<Command, Behaviour> = {
  open: { applies: hasHost, run: async () => openFiles(await chooseFiles(true)) },
  compare: {
    applies: () => hasHost() && !isRecording(),
    run: () => void (dialog.value = { kind: 'compare' }),
  },
  record: startRecording('record'),
  attach: startRecording('attach'),
  stop: { applies: isRecording, run: () => recording.value?.stop() },
  save: {
    applies: () => isRecording() || recording.value?.status.value.file,
    run: () => recording.value?.save(),
  },
  'export-png': exportAs('png'),
  'export-html': exportAs('html'),
  'export-anonymous-html': exportAs('anonymous-html'),
  'export-anonymous': exportAs('anonymous'),
  'export-otlp': exportAs('otlp'),
  'export-perfetto': exportAs('perfetto'),
  'export-chrome': exportAs('chrome'),
  'export-csv': exportAs('csv'),
  home: { applies: () => hasHost() && screen.value.kind !== 'start', run: goHome },
  shortcuts: { applies: storeInView, run: () => void storeInView()?.view.showHelp() },
};

export function applies(command: Command): boolean {
  return Boolean(BEHAVIOURS[command].applies());
}

/** None while a dialog is open. As one string, so that it changes only when the set does. */
export const enabledCommands = computed(() =>
  dialog.value || job.value?.slow.value ? '' : ALL_COMMANDS.filter(applies).join(' '),
);

export function runCommand(command: Command): void {
  if (enabledCommands.value.split(' ').includes(command)) attempt(BEHAVIOURS[command].run());
}

function keyOf(command: Command): string | undefined {
  const entry = COMMANDS[command];
  return 'key' in entry ? entry.key : undefined;
}

/** A command's keys as this system writes them, such as `Ctrl+O`. */
export function shortcutOf(command: Command): string {
  const key = keyOf(command);
  if (!key) return '';
  return IS_MAC ? key.replace(/^(Shift\+)?/, (shift) => (shift ? '⇧⌘' : '⌘')) : `Ctrl+${key}`;
}

export function runCommandOfKey(event: KeyboardEvent): void {
  if (!(IS_MAC ? event.metaKey : event.ctrlKey) || event.altKey) return;
  const pressed = (event.shiftKey ? 'Shift+' : '') + event.key.toUpperCase();
  const command = ALL_COMMANDS.find((each) => keyOf(each) === pressed);
  if (!command || !applies(command)) return;
  // This also keeps the native menu from running it a second time.
  event.preventDefault();
  runCommand(command);
}
