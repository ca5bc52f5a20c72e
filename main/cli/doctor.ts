import type { Command } from 'commander';

export function addDoctorCommand(program: Command): void {
  program.command('doctor').action(() => program.error('doctor is not built yet'));
}
