import type { TraceInfo } from '../model/model';

export type Damage = TraceInfo['damage'];

export function worstDamage(all: readonly Damage[]): Damage {
  return all.includes('lossy') ? 'lossy' : all.find(Boolean);
}
