import type { Command } from 'commander';

/** What `--ssh` and `--via` run on the far side. It is not for people, so the help leaves it out. */
export function addRelayCommand(program: Command): void {
  program.command('relay', { hidden: true }).action(async () => {
    const { relay } = await import('../remote/far/relay');
    await relay();
  });
}
