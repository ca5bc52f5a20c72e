/** Mistakes that the runtime itself noticed. */
import { group } from 'd3-array';
import { NoticeKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, textOf } from '../../model/names';
import { NONE } from '../../model/table';
import { noticesOfKind } from '../queries';
import { at, howOften, sentences } from '../wording';
import type { Context, Draft } from './finding';
import { NEVER_SETTLED_ADVICE } from './hang-reasons';
import { isLineTold } from './harm';

function draftOf(model: Model, rows: readonly number[]): Draft {
  const { notices, actors } = model;
  const [first] = rows;
  const actor = notices.actor[first];
  const name =
    textOf(model, notices.name[first]) || (actor === NONE ? 'A task' : actorName(model, actor));
  const stack =
    notices.stack[first] === NONE && actor !== NONE ? actors.stack[actor] : notices.stack[first];
  const time = notices.time[first];
  const common = {
    stack,
    startMs: time,
    endMs: time,
    costMs: 0,
    actors: [actor],
    resources: [],
    subject: name,
  };
  if (notices.kind[first] === NoticeKind.NeverAwaited) {
    return {
      ...common,
      kind: 'never-awaited',
      summary: sentences(
        `${name} was called${at(model, stack)} but never awaited, so it never ran.`,
        howOften(rows.length),
      ),
      advice: 'Await the call, or make a task of it and keep the task.',
    };
  }
  if (notices.kind[first] === NoticeKind.NeverSettled) {
    return {
      ...common,
      kind: 'hang',
      summary: sentences(
        `${name} still awaited a promise${at(model, stack)} when the program ran out of work and ended: nothing was left that could settle it.`,
        howOften(rows.length),
      ),
      advice: NEVER_SETTLED_ADVICE,
    };
  }
  const error = textOf(model, notices.error[first]) || 'an exception';
  return {
    ...common,
    kind: 'exception-never-retrieved',
    summary: sentences(
      `${name} failed with ${error}${at(model, stack)}, and nothing looked at its result.`,
      howOften(rows.length),
    ),
    advice: 'Await the task, or handle its failure in a callback, so that the error is not lost.',
  };
}

export function noticedMistakes(model: Model, context: Context): Draft[] {
  const { kind, name, error, stack } = model.notices;
  const keyOf = (row: number): string =>
    `${kind[row]} ${name[row]} ${error[row]}${at(model, stack[row])}`;
  const kinds = [
    NoticeKind.NeverAwaited,
    NoticeKind.ExceptionNeverRetrieved,
    NoticeKind.NeverSettled,
  ];
  return [
    ...group(
      kinds.flatMap((each) => noticesOfKind(model, each)),
      keyOf,
    ).values(),
  ]
    .map((rows) => draftOf(model, rows))
    .filter((draft) => draft.kind !== 'hang' || !isLineTold(model, context, draft.stack));
}
