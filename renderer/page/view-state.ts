import { batch, type Signal, signal } from '@preact/signals';
import { lengthOf, type Stretch } from '../../core/analysis/queries';
import type { Milliseconds, TraceInfo } from '../../core/model/model';
import type { RequestBox } from '../shared/latency';
import { type Arrangement, AS_RECORDED } from '../shared/arrangement';
import type { SeriesRow } from '../shared/rows';
import type { Store } from './store/store';
import type { Spot } from '../worker/subjects/locate';
import type { Subject } from '../shared/subject';
import type { ActorStretch } from '../worker/timeline-queries';
import { withSpotsShown } from './timeline/arranging';
import type { LeastAxes } from './timeline/series-axes';
import { bounded, padded, shifted, showing, zoomed } from './timeline/time-window';

/** How much of a live recording is in sight while the view follows it, until the reader zooms. */
const FOLLOWED_MS = 10_000;

/** What the reader is looking at. The timeline and the panels share it. */
export class ViewState {
  /** The stretch of time in sight. Change it through `show`. */
  readonly window: Signal<Stretch>;
  readonly selection = signal<Subject | undefined>(undefined);
  /** A stretch that the reader dragged out, to be summed up. */
  readonly range = signal<Stretch | undefined>(undefined);
  /** The requests that the reader dragged a box around, or asked to have listed. */
  readonly requestBox = signal<RequestBox | undefined>(undefined);
  /** Stretches that the reader marked to find again. */
  readonly marks = signal<readonly Stretch[]>([]);
  /** While there are any, these stand out and all else is dimmed: a critical path, say. */
  readonly highlight = signal<readonly ActorStretch[]>([]);
  /** The text whose matches stand out, while no highlight does. */
  readonly searched = signal('');
  /** The view reaches at least this far, so that a short trace can keep a longer one's scale. */
  readonly leastEnd = signal<Milliseconds>(0);
  /** By series, so that its overlay can keep the scale of its twin in another trace. */
  readonly leastAxes = signal<ReadonlyMap<SeriesRow, LeastAxes>>(new Map());
  readonly arrangement = signal<Arrangement>(AS_RECORDED);
  readonly showsJitter = signal(true);
  readonly showsDrift = signal(true);
  /** Whether the window keeps to the end of a live recording. */
  readonly following = signal(false);
  readonly showsHelp = signal(false);
  /** The lane that the keyboard acts on. */
  readonly focusedLane = signal<string | undefined>(undefined);
  /** Spots that the timeline is to scroll to, the first above all. */
  readonly scrollTarget = signal<readonly Spot[]>([]);
  /** How far the lanes were last scrolled, for a timeline that comes on screen anew. */
  scrollTop = 0;
  /** Set by the timeline while it is on screen. */
  timelineImage?: () => Promise<Blob>;

  private readonly trail: { subject: Subject; window: Stretch }[] = [];

  constructor(private readonly store: Store) {
    this.window = signal(this.whole);
  }

  get whole(): Stretch {
    return { start: 0, end: Math.max(this.store.info.peek().durationMs, this.leastEnd.value) || 1 };
  }

  /** Puts a stretch in sight, as far as the trace reaches. */
  show(window: Stretch): void {
    batch(() => {
      this.window.value = bounded(window, this.whole);
      this.following.value = false;
    });
  }

  /** A `factor` above 1 zooms in. `anchor` is the share of the width that stays where it is. */
  zoom(factor: number, anchor = 0.5): void {
    this.show(zoomed(this.window.peek(), factor, anchor));
  }

  /** By a share of the width. */
  pan(share: number): void {
    const window = this.window.peek();
    this.show(shifted(window, share * (window.end - window.start)));
  }

  select(subject: Subject | undefined): void {
    this.trail.length = 0;
    batch(() => {
      this.selection.value = subject;
      this.range.value = undefined;
      if (subject?.kind !== 'finding') return;
      const isWorst = subject.row === 0 && this.store.outline.peek().findings.length > 0;
      this.wish('finding', isWorst ? undefined : subject.row);
    });
  }

  /** Changes one thing about the arrangement. The lanes are laid out anew only if it differs. */
  wish<Name extends 'finding' | 'route'>(name: Name, value: Arrangement[Name]): void {
    const now = this.arrangement.peek();
    if (now[name] !== value) this.arrangement.value = { ...now, [name]: value };
  }

  selectRange(range: Stretch | undefined): void {
    batch(() => {
      this.select(undefined);
      this.range.value = range;
    });
  }

  /** A live view stops following, or the dots would move out from under the box. */
  selectRequests(box: RequestBox | undefined): void {
    batch(() => {
      this.select(undefined);
      this.requestBox.value = box;
      if (box && !box.isOneRoute) this.following.value = false;
    });
  }

  /** Selects a subject and brings it into sight, moving no more than it must unless told to `fit`. */
  async reveal(subject: Subject, { fit = false } = {}): Promise<void> {
    this.select(subject);
    await this.bringIntoSight(subject, fit);
  }

  /** Opens and scrolls to the lanes of some spots, and moves the window until the first is plain. */
  revealSpots(spots: readonly Spot[], { fit = false } = {}): void {
    if (spots.length === 0) return;
    const window = this.window.peek();
    const wanted = fit ? padded(spots[0], window) : showing(spots[0], window);
    batch(() => {
      if (wanted !== window) this.show(wanted);
      this.showLanes(spots);
    });
  }

  showLanes(spots: readonly Spot[]): void {
    batch(() => {
      this.arrangement.value = withSpotsShown(this.arrangement.peek(), spots);
      this.scrollTarget.value = spots;
    });
  }

  /** Opens and scrolls to the lane of a subject, and leaves the window where it is. */
  async showLaneOf(subject: Subject): Promise<void> {
    const found = await this.store.ask('find', subject);
    if (found) this.showLanes([found.spot]);
  }

  /** Fills the window with the range or the selection, or else with the whole trace. */
  async fit(): Promise<void> {
    const [range, selection, before] = [
      this.range.peek(),
      this.selection.peek(),
      this.window.peek(),
    ];
    if (range) this.show(padded(range, before));
    else if (selection) await this.bringIntoSight(selection, true);
    const after = this.window.peek();
    if (after.start === before.start && after.end === before.end) this.show(this.whole);
  }

  /** Goes to whoever held up or woke the selection; from there, back again. */
  async toHolderOrBack(): Promise<void> {
    return this.trail.length > 0 ? this.back() : this.toHolder();
  }

  /** One link further along the chain of holders and wakers. */
  async toHolder(): Promise<void> {
    const subject = this.selection.peek();
    const holder = subject && (await this.store.ask('relations', subject))?.holder;
    if (!holder) return;
    this.trail.push({ subject, window: this.window.peek() });
    this.selection.value = holder;
    await this.bringIntoSight(holder, false);
  }

  async back(): Promise<void> {
    const last = this.trail.pop();
    if (!last) return;
    this.selection.value = last.subject;
    this.show(last.window);
    await this.showLaneOf(last.subject);
  }

  showHelp(): void {
    this.showsHelp.value = true;
  }

  /** Keeps the same moments in sight now that a newer trace has taken the place of `before`. */
  carryOver(before: TraceInfo, selection: Subject | undefined): void {
    const shift: Milliseconds = before.clockStartMs - this.store.info.peek().clockStartMs;
    const range = this.range.peek();
    this.trail.length = 0;
    this.selection.value = selection;
    if (this.arrangement.peek().finding !== undefined)
      this.wish('finding', selection?.kind === 'finding' ? selection.row : undefined);
    this.highlight.value = [];
    if (shift !== 0) {
      this.range.value = range && shifted(range, shift);
      const box = this.requestBox.peek();
      this.requestBox.value = box && { ...box, ...shifted(box, shift) };
      this.marks.value = this.marks.peek().map((mark) => shifted(mark, shift));
    }
    const window = this.window.peek();
    const length = lengthOf(window) < before.durationMs ? lengthOf(window) : FOLLOWED_MS;
    const tail = { start: this.whole.end - length, end: this.whole.end };
    this.window.value = bounded(this.following.peek() ? tail : shifted(window, shift), this.whole);
  }

  private async bringIntoSight(subject: Subject, fit: boolean): Promise<void> {
    const [found, relations] = await Promise.all([
      this.store.ask('find', subject),
      this.store.ask('relations', subject),
    ]);
    if (!found || !relations || this.selection.peek() !== subject) return;
    const spots = [found.spot, ...relations.selected, ...relations.culprits.slice(0, 2)];
    if (subject.kind === 'resource' && !fit) this.showLanes(spots);
    else this.revealSpots(spots, { fit });
  }
}
