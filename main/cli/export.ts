import type { Command } from 'commander';

export function addExportCommand(program: Command): void {
  program.command('export').action(() => program.error('export is not built yet'));
}
