import type { Model } from '../../core/model/model';
import { textOf } from '../../core/model/names';
import type { StringRow } from '../../core/model/rows';

export const ANONYMOUS = 'anonymous';

/** What to call a slice, a function or the like, by the row of its name among the strings. */
export function labelOf(model: Model, name: StringRow): string {
  return textOf(model, name) || ANONYMOUS;
}
