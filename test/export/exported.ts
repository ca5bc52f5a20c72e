import { analyse } from '../../core/analysis/analyse';
import { MODEL_FORMATS, type ModelFormatName } from '../../core/export/model-formats';
import { ResourceKind } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import type { Line } from '../support/trace';

export function exported(model: Model, format: ModelFormatName): Buffer {
  return Buffer.concat([...MODEL_FORMATS[format].write(model, analyse(model).series)]);
}

/** A heartbeat of 10 ms, whose second tick is 4 ms late for a lock that the counter holds. */
export function lateHeartbeat(beat = 'beat', counter = 'counter'): Line[] {
  const tick = (ms: number): Line => [ms, 'Tick', { actor: beat, name: 'pulse', period: 10 }];
  return [
    [0, 'Thread', { thread: beat }],
    [0, 'Thread', { thread: counter }],
    [0, 'Resource', { id: 'lock', kind: ResourceKind.Lock }],
    tick(0),
    [0, 'Sleep', { actor: beat, delay: 10 }],
    [1, 'SliceBegin', { actor: counter, name: 'count', id: 1 }],
    [2, 'Acquire', { actor: counter, resource: 'lock' }],
    [3, 'Counter', { name: 'queue', value: 7.5 }],
    [10, 'Resume', { actor: beat }],
    [10, 'Wait', { actor: beat, resource: 'lock', stack: 'beat app.py:9' }],
    [14, 'Release', { actor: counter, resource: 'lock' }],
    [14, 'Resume', { actor: beat }],
    [14, 'Acquire', { actor: beat, resource: 'lock' }],
    tick(14),
    [15, 'Release', { actor: beat, resource: 'lock' }],
    [15, 'SliceEnd', { id: 1 }],
    [16, 'Send', { actor: beat, channel: 'port', number: 1 }],
    [18, 'Receive', { actor: counter, channel: 'port', number: 1 }],
    tick(23),
  ];
}
