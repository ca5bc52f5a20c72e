import { batch, effect, signal, untracked } from '@preact/signals';
import type { TickPick } from '../../../core/analysis/periodic/marked-beats';
import type { SeriesRow } from '../../shared/rows';
import type { Store } from '../store/store';
import type { Subject } from '../../shared/subject';
import type { Place } from '../../worker/panels/places';

export type TabName =
  | 'details'
  | 'findings'
  | 'requests'
  | 'lines'
  | 'series'
  | 'tasks'
  | 'threads'
  | 'locks'
  | 'slices'
  | 'warnings';

/** The subjects that have a better panel than Details. */
const OWN_TABS: Partial<Record<Subject['kind'], TabName>> = {
  series: 'series',
  request: 'requests',
};

/** What the panels of one trace show. */
export class PanelState {
  readonly tab = signal<TabName>('details');
  /** Undefined until something opens the panels or the reader hides them: the lanes have the room. */
  readonly isOpen = signal<boolean | undefined>(undefined);
  /** What Details shows: the selection, unless the reader followed a link in Details to get there. */
  readonly detailed = signal<Subject | undefined>(undefined);
  /** Where the reader went from those details. */
  readonly visited = signal<Place | undefined>(undefined);
  readonly series = signal<SeriesRow | undefined>(undefined);
  /** Set while the reader chooses ticks for a series, with what to look for at first. */
  readonly picking = signal<{ readonly name: string; readonly pick?: TickPick } | undefined>(
    undefined,
  );
  /** The last selection that a panel made. Unlike others, it does not switch to the Details tab. */
  private own?: Subject;

  constructor(readonly store: Store) {
    const { view } = store;
    let info = store.info.peek();
    // The panels open by themselves once: on the worst finding, or else on where the time went.
    effect(() => {
      const { findings, gist } = store.outline.value;
      if (this.isOpen.peek() !== undefined) return;
      if (findings.length > 0) this.isOpen.value = true;
      else if (gist) this.open(gist.panel);
    });
    effect(() => {
      if (view.requestBox.value) this.open('requests');
    });
    effect(() => {
      const [selection, range] = [view.selection.value, view.range.value];
      const isCarriedOver = info !== store.info.value;
      info = store.info.value;
      if (selection && selection === this.own) return;
      untracked(() => {
        this.detail(selection);
        if (isCarriedOver || !(selection ?? range)) return;
        this.isOpen.value ??= true;
        this.tab.value = (selection && OWN_TABS[selection.kind]) ?? 'details';
      });
    });
  }

  open(tab: TabName): void {
    batch(() => {
      this.tab.value = tab;
      this.isOpen.value = true;
    });
  }

  /** Shows a place on the timeline, and leaves the details as they are to go on from. */
  visit(place: Place): void {
    this.visited.value = place;
    this.reveal(place);
  }

  /** Shows a place on the timeline and makes the details its own, but stays on this tab. */
  choose(place: Place): void {
    this.detail(place.subject);
    this.reveal(place);
  }

  private detail(subject: Subject | undefined): void {
    batch(() => {
      this.detailed.value = subject;
      this.visited.value = undefined;
      if (subject?.kind === 'series') this.series.value = subject.row;
      if (subject?.kind === 'tick') this.series.value = subject.series;
    });
  }

  private reveal({ subject, spot }: Place): void {
    const { view } = this.store;
    this.own = { ...subject };
    if (!spot) return void view.reveal(this.own);
    view.select(this.own);
    view.revealSpots([spot]);
  }
}

const states = new WeakMap<Store, PanelState>();

export function panelsOf(store: Store): PanelState {
  if (!states.has(store)) states.set(store, new PanelState(store));
  return states.get(store) as PanelState;
}

export interface PanelProps {
  readonly panels: PanelState;
}
