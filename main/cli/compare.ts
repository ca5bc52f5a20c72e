import type { Command } from 'commander';

export function addCompareCommand(program: Command): void {
  program.command('compare').action(() => program.error('compare is not built yet'));
}
