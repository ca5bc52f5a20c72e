import type { Command } from 'commander';

export function addReportCommand(program: Command): void {
  program.command('report').action(() => program.error('report is not built yet'));
}
