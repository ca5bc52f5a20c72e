import type { Command } from 'commander';

export function addPsCommand(program: Command): void {
  program.command('ps').action(() => program.error('ps is not built yet'));
}
