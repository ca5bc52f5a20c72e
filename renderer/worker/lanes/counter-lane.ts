import { HEAP_BYTES } from '../../../core/format/vocabulary';
import { textOf } from '../../../core/model/names';
import type { Model } from '../../../core/model/model';
import { firstAfter } from '../../../core/model/row-index';
import type { CounterRow } from '../../../core/model/rows';
import { formatBytes } from '../../../core/text/units';
import { FIRST_IDENTITY } from '../../shared/colors';
import { lazy } from '../../shared/lazy';
import { emptyColumns, fillColumn } from '../pictures/columns';
import { type Buckets, FAINT, type Picture } from '../../shared/picture';
import type { Subject } from '../../shared/subject';
import { nameShades } from './call-lanes';
import type { Lane, LaneContent } from './lane';

const LEVELS = 30;
const numbers = lazy(
  () => new Intl.NumberFormat('en', { maximumSignificantDigits: 3, notation: 'compact' }),
);

export function counterLane(model: Model, id: string, counter: CounterRow): Lane {
  const name = textOf(model, model.counters.name[counter]) || 'unnamed counter';
  return { id, kind: 'counter', name, content: lazy(() => counterContent(model, counter)) };
}

function counterContent(model: Model, counter: CounterRow): LaneContent {
  const { time, value } = model.counterValues;
  const rows = model.index.valuesByCounter.of(counter);
  const name = model.counters.name[counter];
  // The agents read the size of the heap only now and then.
  const isHeap = textOf(model, name) === HEAP_BYTES;
  const tone = (FIRST_IDENTITY + nameShades(model)(name)) | (isHeap ? FAINT : 0);
  const format = isHeap ? formatBytes : (figure: number): string => numbers().format(figure);
  let [low, high] = [0, 0];
  for (const row of rows) {
    if (!Number.isFinite(value[row])) continue;
    [low, high] = [Math.min(low, value[row]), Math.max(high, value[row])];
  }

  // A value lasts until the next, and a column shows the highest in it, so that no peak is lost.
  const draw = (buckets: Buckets): Picture => {
    const columns = emptyColumns(buckets.count, LEVELS);
    let next = firstAfter(rows, time, buckets.start);
    for (let bucket = 0; bucket < buckets.count; bucket++) {
      const start = buckets.start + bucket * buckets.step;
      if (start > model.info.durationMs) break;
      let peak = next > 0 ? value[rows[next - 1]] : -Infinity;
      for (; next < rows.length && time[rows[next]] < start + buckets.step; next++) {
        if (value[rows[next]] > peak) peak = value[rows[next]];
      }
      if (!Number.isFinite(peak)) continue;
      const level = 1 + Math.round(((peak - low) / (high - low || 1)) * (LEVELS - 1));
      fillColumn(columns, bucket, 0, level, tone);
    }
    return { buckets, columns, scale: `${low && format(low)} to ${format(high)}` };
  };

  const readingAt = (at: number): Subject | undefined =>
    at >= 0 && at < rows.length ? { kind: 'reading', row: rows[at] } : undefined;
  return {
    draw,
    pick(probe) {
      const last = firstAfter(rows, time, probe.time + probe.reach / 2) - 1;
      let peak = last;
      for (let at = last; at >= 0 && time[rows[at]] > probe.time - probe.reach / 2; at--) {
        if (value[rows[at]] > value[rows[peak]]) peak = at;
      }
      return readingAt(peak);
    },
    neighbor(from, direction) {
      let at = firstAfter(rows, time, from);
      if (direction < 0) while (at >= 0 && !(time[rows[at]] < from)) at--;
      return readingAt(at);
    },
  };
}
