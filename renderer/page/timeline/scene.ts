import { batch, computed, effect, type Signal, signal } from '@preact/signals';
import { ascending } from 'd3-array';
import { lengthOf } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import type { Probe } from '../../worker/lanes/lane';
import type { Row } from '../../worker/lanes/rows';
import { oneAtATime } from '../store/one-at-a-time';
import type { Arrangement } from '../../shared/arrangement';
import { durationAt, type RequestBox } from '../../shared/latency';
import type { Picture } from '../../shared/picture';
import type { Store } from '../store/store';
import type { Spot } from '../../worker/subjects/locate';
import type { Relations } from '../../worker/subjects/relations';
import type { Pointed } from '../../worker/timeline-queries';
import type { Outline } from '../../worker/trace-holder';
import type { Size } from '../theme/use-size';
import { heightAt, Layout } from './layout';
import { seriesAxes } from './series-axes';
import { bucketsFor, type CssPixels } from './time-window';

export interface Point {
  readonly x: CssPixels;
  readonly y: CssPixels;
}

/** How far from a thing the pointer may be, and how far out of sight rows are fetched. */
const REACH: CssPixels = 3;
const PREFETCH: CssPixels = 120;

/** All that the timeline draws, kept in step with the view by asking the worker. */
export class Scene {
  readonly size = signal<Size>({ width: 0, height: 0 });
  readonly scroll = signal<CssPixels>(0);
  /** Where Weft itself last scrolled to. The reader has scrolled if `scroll` is any other. */
  readonly restingScroll = signal<CssPixels>(0);
  /** On the canvas, while no button is down. */
  readonly pointer = signal<Point | undefined>(undefined);
  private readonly rows = signal<readonly Row[]>([]);
  private readonly room = computed(() => this.size.value.height);
  readonly layout = computed(() => new Layout(this.rows.value, this.room.value));
  readonly hover = signal<Pointed | undefined>(undefined);
  readonly selected = signal<Pointed | undefined>(undefined);
  readonly relations = signal<Relations | undefined>(undefined);
  readonly highlight = signal<readonly Spot[]>([]);
  /** Those in sight. Undefined unless a search has any at all. */
  readonly matches = signal<readonly Spot[] | undefined>(undefined);
  /** Whether what is drawn lags behind what was asked for. */
  readonly isBusy = computed(() => !this.isLaidOut.value || this.missing.value.lanes.length > 0);

  /** Which trace the pictures are of, and each picture's stamp, tell when one is out of date. */
  private readonly pictures: Signal<ReadonlyMap<string, { picture: Picture; stamp: string }>> =
    signal(new Map());
  private readonly laidOut = signal<
    { outline: Outline; wishes: Arrangement; version: number } | undefined
  >(undefined);
  private readonly wishes = computed(() => {
    const { arrangement, showsJitter, showsDrift } = this.store.view;
    return { ...arrangement.value, showsSeries: showsJitter.value || showsDrift.value };
  });
  readonly isLaidOut = computed(
    () =>
      this.laidOut.value?.outline === this.store.outline.value &&
      this.laidOut.value.wishes === this.wishes.value,
  );
  private readonly missing = computed(() => {
    const { width, height } = this.size.value;
    const buckets = bucketsFor(this.store.view.window.value, width);
    const stamp = `${this.laidOut.value?.version} ${buckets.start} ${buckets.step} ${buckets.count}`;
    const wanted = this.layout.value
      .inSight(this.scroll.value, height, PREFETCH)
      .flatMap(({ row }) => (row.drawn && width > 0 ? row.id : []));
    const lanes = wanted.filter((id) => this.pictures.value.get(id)?.stamp !== stamp);
    return { buckets, stamp, wanted, lanes };
  });
  /** A key that changes only when new matches must be fetched, and not with every step of a pan. */
  private readonly matchesWanted = computed(() => {
    const query = this.store.view.searched.value;
    if (!query) return '';
    const { stamp, wanted } = this.missing.value;
    return JSON.stringify([query, stamp, wanted]);
  });

  constructor(readonly store: Store) {}

  /** Starts to follow the view, and returns the way to stop. */
  connect(): () => void {
    const { view, outline } = this.store;
    const follow = (inputs: () => unknown, job: () => Promise<void>): (() => void) => {
      const run = oneAtATime(job);
      return effect(() => void (inputs(), run()));
    };
    const stops = [
      follow(
        () => [outline.value, this.wishes.value],
        () => this.fetchRows(),
      ),
      follow(
        () => this.missing.value,
        () => this.fetchPictures(),
      ),
      follow(
        () => [view.selection.value, outline.value],
        () => this.fetchRelations(),
      ),
      follow(
        () => [view.highlight.value],
        () => this.fetchHighlight(),
      ),
      follow(
        () => [this.matchesWanted.value, this.layout.value],
        () => this.fetchMatches(),
      ),
      follow(
        () => [this.pointer.value, view.window.value, this.scroll.value, this.layout.value],
        () => this.fetchHover(),
      ),
    ];
    return () => stops.forEach((stop) => stop());
  }

  pictureOf(lane: string): Picture | undefined {
    return this.pictures.value.get(lane)?.picture;
  }

  timeAt(x: CssPixels): Milliseconds {
    const window = this.store.view.window.peek();
    return window.start + (x / this.size.peek().width) * lengthOf(window);
  }

  /** The requests between two corners, if the first is in the chart of latency. */
  boxBetween(from: Point, to: Point): RequestBox | undefined {
    const [layout, scroll] = [this.layout.peek(), this.scroll.peek()];
    const index = layout.indexAt(from.y, scroll);
    const placed = index === undefined ? undefined : layout.place(index, scroll);
    const axis = placed && this.pictures.peek().get(placed.row.id)?.picture.latency?.axis;
    if (!axis) return undefined;
    const [start, end] = [from, to].map(({ x }) => this.timeAt(x)).sort(ascending);
    const [least, most] = [from, to]
      .map(({ y }) => durationAt(axis, heightAt(placed, y)))
      .sort(ascending);
    return { start, end, least, most, route: this.wishes.peek().route };
  }

  /** What is at a point of the canvas. Its spot is in the lane that was pointed at. */
  async pick({ x, y }: Point): Promise<Pointed | undefined> {
    const [layout, scroll] = [this.layout.peek(), this.scroll.peek()];
    const index = layout.indexAt(y, scroll);
    if (index === undefined) return undefined;
    const placed = layout.place(index, scroll);
    const { id, kind, process } = placed.row;
    const time = this.timeAt(x);
    let probe: Probe = { time, reach: this.timeAt(x + REACH) - time };
    if (kind === 'heading') {
      const isNear = (start: number, end: number): boolean =>
        start - probe.reach <= time && time <= end + probe.reach;
      const row = this.store.outline
        .peek()
        .gaps.findIndex((gap) => gap.lane === process && isNear(gap.start, gap.end));
      return this.store.ask('find', { kind: 'gap', row });
    }
    const ticks = this.pictures.peek().get(id)?.picture.ticks;
    if (ticks && this.store.view.showsJitter.peek()) {
      const { window, leastAxes } = this.store.view;
      const { zero, jitter } = seriesAxes(ticks, window.peek(), placed, leastAxes.peek());
      probe = { ...probe, jitterMs: (zero - y) / jitter.pixelsPerMs };
    }
    if (kind === 'latency')
      probe = { ...probe, height: { at: heightAt(placed, y), reach: REACH / placed.bandHeight } };
    const found = await this.store.ask('pick', id, probe);
    return found && { ...found, spot: { ...found.spot, path: [id] } };
  }

  private async fetchRows(): Promise<void> {
    const [outline, wishes, before] = [
      this.store.outline.peek(),
      this.wishes.peek(),
      this.laidOut.peek(),
    ];
    const rows = await this.store.ask('rows', wishes);
    const isStale = before?.outline !== outline || before.wishes.route !== wishes.route;
    const version = (before?.version ?? 0) + Number(isStale);
    batch(() => {
      this.rows.value = rows;
      this.laidOut.value = { outline, wishes, version };
    });
  }

  private async fetchPictures(): Promise<void> {
    const { buckets, stamp, wanted, lanes } = this.missing.peek();
    if (lanes.length === 0) return;
    const answers = await this.store.ask('pictures', lanes, buckets);
    const before = this.pictures.peek();
    const pictures = new Map([...before].filter(([id]) => wanted.includes(id)));
    answers.forEach((picture, at) => picture && pictures.set(lanes[at], { picture, stamp }));
    if (answers.some(Boolean)) this.pictures.value = pictures;
  }

  private async fetchRelations(): Promise<void> {
    const subject = this.store.view.selection.peek();
    const [selected, relations] = subject
      ? await Promise.all([this.store.ask('find', subject), this.store.ask('relations', subject)])
      : [];
    batch(() => {
      this.selected.value = selected;
      this.relations.value = relations;
    });
  }

  private async fetchHighlight(): Promise<void> {
    const stretches = this.store.view.highlight.peek();
    if (stretches.length + this.highlight.peek().length === 0) return;
    this.highlight.value = await this.store.ask('spots', stretches);
  }

  private async fetchMatches(): Promise<void> {
    const query = this.store.view.searched.peek();
    const { wanted, buckets } = this.missing.peek();
    this.matches.value = query
      ? await this.store.ask('matchSpots', query, wanted, buckets)
      : undefined;
  }

  private async fetchHover(): Promise<void> {
    const pointer = this.pointer.peek();
    const found = pointer && (await this.pick(pointer));
    const next = this.pointer.peek() && found;
    if (JSON.stringify(next) !== JSON.stringify(this.hover.peek())) this.hover.value = next;
  }
}
