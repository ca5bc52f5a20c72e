/** What is drawn as numbers over time: recorded counters, and the jitter and drift of each series. */
import { CAUSE_NAMES } from '../analysis/causes/cause';
import { partsOf, type Series } from '../analysis/periodic/series';
import { culpritName } from '../analysis/wording';
import type { Model } from '../model/model';
import { textOf } from '../model/names';
import type { Counter, Instant } from './lane';

export function* tickInstants(model: Model, series: Series): Iterable<Instant> {
  const { time, jitter, drift, measured } = series.ticks;
  for (let tick = 0; tick < time.length; tick++) {
    const main = partsOf(series, tick).at(0);
    const facts = {
      'jitter (ms)': measured[tick] ? jitter[tick] : undefined,
      'drift (ms)': drift[tick],
      cause: main && CAUSE_NAMES[main.cause],
      culprit: (main && culpritName(model, main)) ?? undefined,
    };
    yield {
      start: time[tick],
      name: `${series.name} tick`,
      category: 'tick',
      args: JSON.stringify(facts),
    };
  }
}

export function countersOf(model: Model, allSeries: readonly Series[]): Counter[] {
  const { counters, counterValues, index, actors } = model;
  const recorded = Array.from(counters.name, (name, counter): Counter => ({
    process: counters.process[counter],
    name: textOf(model, name),
    values: () =>
      Array.from(index.valuesByCounter.of(counter), (row) => [
        counterValues.time[row],
        counterValues.value[row],
      ]),
  }));
  const overlays = allSeries.flatMap(({ name, actor, ticks }) =>
    (['jitter', 'drift'] as const).map((column): Counter => ({
      process: actors.process[actor],
      name: `${name} ${column} (ms)`,
      values: () => Array.from(ticks.time, (time, tick) => [time, ticks[column][tick]]),
    })),
  );
  // Viewers know a counter by its name, and would draw two of one name as one.
  const seen = new Map<string, number>();
  return [...recorded, ...overlays].map((counter) => {
    const count = (seen.get(`${counter.process} ${counter.name}`) ?? 0) + 1;
    seen.set(`${counter.process} ${counter.name}`, count);
    return count === 1 ? counter : { ...counter, name: `${counter.name} #${count}` };
  });
}
