import { bundle, COMPACT } from '../bundle';

export function build(): Promise<void> {
  return bundle('main/cli/main.ts', 'cli.cjs', COMPACT);
}
