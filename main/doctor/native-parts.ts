import { findPart, NATIVE_PARTS, THIS_SYSTEM } from '../native-parts';
import type { Verdict } from './abilities';

/** What this copy lacks on this system, with what is lost, and what it lacks for other systems. */
export function checkNativeParts(): Verdict {
  const meant = NATIVE_PARTS.filter(({ systems }) => systems.includes(THIS_SYSTEM));
  const missing = meant.filter((part) => 'problem' in findPart(part));
  if (meant.length === 0) return { works: 'no', detail: `there are none for ${THIS_SYSTEM}` };
  if (missing.length > 0) {
    const losses = missing.map(({ title, lost }) => `Without ${title}, ${lost}`);
    const cure = `install a copy that was built with a C compiler for ${THIS_SYSTEM}`;
    return {
      works: missing.length < meant.length ? 'partly' : 'no',
      detail: [cure, ...losses].join('. '),
    };
  }
  const others = NATIVE_PARTS.flatMap((part) =>
    part.systems.filter((system) => 'problem' in findPart(part, system)),
  );
  const lacking =
    others.length > 0 ? `; built without those for ${[...new Set(others)].join(', ')}` : '';
  return { works: 'yes', detail: `all are here for ${THIS_SYSTEM}${lacking}` };
}
