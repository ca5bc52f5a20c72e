import { expect, test } from 'vitest';
import { NESTED_STEP } from '../../core/format/vocabulary';
import { StallTrigger } from '../../main/capture/triggers/stall-trigger';
import { LOOP, tasks } from '../analysis/lines';
import { eventsOf, type Line } from '../support/trace';

function stallOf(outerEnd: number) {
  const lines: Line[] = [
    ...LOOP,
    ...tasks('outer', 'inner'),
    [10, 'StepBegin', { task: 'outer', thread: 'main' }],
    [11, 'StepBegin', { task: 'inner', thread: 'main', was: NESTED_STEP }],
    [12, 'StepEnd', { thread: 'main' }],
    [outerEnd, 'StepEnd', { thread: 'main' }],
    [1000, 'Alive'],
  ];
  const trigger = new StallTrigger(100);
  eventsOf(lines).forEach(trigger.watch(() => {}));
  return trigger.stall;
}

test('a step is watched to its own end, past that of a step inside it', () => {
  expect(stallOf(200)).toBe('a step kept an event loop over 100 ms');
  expect(stallOf(20)).toBeUndefined();
});
