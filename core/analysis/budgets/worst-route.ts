import { greatest } from 'd3-array';
import { Feature } from '../../format/vocabulary';
import { formatCount } from '../../text/units';
import type { Analysed } from '../analyse';
import { isRouteCalled } from '../requests/route-name';
import { listOf, sentences } from '../wording';
import { unobserved, type Worst } from './worst-cases';

const MOST_SUGGESTED = 8;

/** The route with the highest p99, among all of them or those that are called `wanted`. */
export function worstRoute(
  { model, analysis: { routes } }: Analysed,
  wanted: string | undefined,
): Worst {
  const chosen = routes.filter((route) =>
    wanted === undefined ? route.origin === 'request' : isRouteCalled(route.name, wanted),
  );
  const worst = greatest(chosen, ({ durationMs }) => durationMs.p99);
  const blind = wanted === undefined ? unobserved(model, Feature.Requests, 'requests') : undefined;
  if (worst) {
    const { name, count, unfinished, durationMs, sentence } = worst;
    const open = unfinished > 0 ? `, of which ${unfinished} did not finish` : '';
    return {
      ms: durationMs.p99,
      detail: sentences(`${name}, in ${formatCount(count, 'request')}${open}.`, sentence),
      missing: blind,
    };
  }
  if (wanted === undefined || routes.length === 0)
    return { missing: blind ?? 'no request was served' };
  return {
    missing: `no route is called ${wanted}; choose from ${listOf(
      routes.map(({ name }) => name),
      MOST_SUGGESTED,
    )}`,
  };
}
