/** What the window shows. */
import { computed, signal } from '@preact/signals';
import { messageOf } from '../../../core/user-error';
import type { Store } from '../store/store';
import type { TraceFile } from './connect-host';
import type { LiveRecording } from './live-recording';

export interface ShownTrace {
  readonly files: readonly TraceFile[];
  readonly store: Store;
}

export type Screen =
  | { readonly kind: 'blank' }
  | { readonly kind: 'start' }
  | { readonly kind: 'trace'; readonly trace: ShownTrace }
  | { readonly kind: 'compare'; readonly before: ShownTrace; readonly after: ShownTrace }
  | { readonly kind: 'recording'; readonly recording: LiveRecording };

export type SaveAnswer = 'save' | 'discard' | 'cancel';

export type Dialog =
  | { readonly kind: 'record' | 'attach' | 'compare' }
  | { readonly kind: 'unsaved'; readonly live: LiveRecording; answer(answer: SaveAnswer): void };

export const screen = signal<Screen>({ kind: 'blank' });
export const dialog = signal<Dialog | undefined>(undefined);
/** The last thing that went wrong, until the user dismisses it or moves on. */
export const problem = signal<string | undefined>(undefined);

/** Where commands run unless the user says otherwise. */
export const startFolder = signal('');

export function closeDialog(): void {
  dialog.value = undefined;
}

export const recording = computed(() =>
  screen.value.kind === 'recording' ? screen.value.recording : undefined,
);

/** The one whole trace on screen, if there is one. */
export const wholeTrace = computed(() =>
  screen.value.kind === 'trace' ? screen.value.trace : recording.value?.trace.value,
);

export function nameOf(files: readonly TraceFile[]): string {
  return files.length > 2
    ? `${files[0].name} and ${files.length - 1} more`
    : files.map((file) => file.name).join(' and ');
}

export const title = computed(() => {
  const shown = screen.value;
  if (shown.kind === 'trace') return nameOf(shown.trace.files);
  if (shown.kind === 'recording') return shown.recording.name.value;
  if (shown.kind !== 'compare') return undefined;
  return `${nameOf(shown.before.files)} → ${nameOf(shown.after.files)}`;
});

/** Shows `next`, and lets go of what the screen before it held. */
export function show(next: Screen): void {
  const last = screen.peek();
  screen.value = next;
  problem.value = undefined;
  if (last.kind === 'trace') last.trace.store.close();
  if (last.kind === 'compare') for (const { store } of [last.before, last.after]) store.close();
  if (last.kind === 'recording') attempt(last.recording.close());
}

/** Weft's errors are worded to follow `weft: ` in a terminal. */
export function sentenceOf(error: unknown): string {
  const text = messageOf(error).trim();
  // A message may begin with a file's or program's name, which must keep its case.
  const begun = /^(cannot|there|this|the|an?|found|type|you|no|nothing|process|it|waiting)\b/.test(
    text,
  );
  const capitalised = begun ? text[0].toUpperCase() + text.slice(1) : text;
  return /[.!?]$/.test(text) ? capitalised : `${capitalised}.`;
}

/** Lets `work` go on by itself, and tells the user if it fails. */
export function attempt(work: Promise<unknown> | undefined): void {
  work?.catch((error: unknown) => (problem.value = sentenceOf(error)));
}
