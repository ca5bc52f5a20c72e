import type { TraceInfo } from '../model/model';

/** What damage did to a file: `mended` if every event was still read, `lossy` if some were not. */
export type Damage = 'mended' | 'lossy';

export function damageOf(info: TraceInfo): Damage | undefined {
  return (info as { damage?: Damage }).damage;
}

export function worstDamage(all: readonly (Damage | undefined)[]): Damage | undefined {
  return all.includes('lossy') ? 'lossy' : all.find(Boolean);
}
