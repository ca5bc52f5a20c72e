import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../bundle';

/** A cached folder in which these Debian packages are unpacked. Nothing is installed. */
export function debianRoot(suite: string, processor: string, ...packages: string[]): string {
  const script = join(ROOT, '..', 'shared', 'debian-root');
  return execFileSync('bash', [script, suite, processor, ...packages], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  }).trim();
}
