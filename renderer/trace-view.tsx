import type { JSX } from 'preact';
import type { Store } from './store/store';
import './theme/theme.css';

export interface TraceViewProps {
  readonly store: Store;
  /** Whether the recording still goes on, so that the view can follow its tail. */
  readonly live?: boolean;
  /** Takes a picture of the timeline that the user asked to save. */
  readonly onSaveImage?: (png: Blob) => void;
}

export function TraceView({ store }: TraceViewProps): JSX.Element {
  return <div class="trace-view">{store.info.value?.title}</div>;
}
