import type { Command } from 'commander';

export function addAttachCommand(program: Command): void {
  program.command('attach').action(() => program.error('attach is not built yet'));
}
