import type { Command } from 'commander';
import { printable } from '../../core/text/printable';
import { version } from '../../package.json';
import type { Ability } from '../doctor/abilities';
import { json, page, style } from './print/layout';

const PAINTS = { yes: style.green, partly: style.yellow, no: style.red };

function abilitiesText(abilities: readonly Ability[]): string {
  const widest = (field: keyof Ability) => Math.max(...abilities.map((each) => each[field].length));
  const lines = abilities.map(({ name, works, detail }) =>
    [
      PAINTS[works](works.padEnd(widest('works'))),
      name.padEnd(widest('name')),
      printable(detail),
    ].join('  '),
  );
  return page(`Weft ${version} on ${process.platform} ${process.arch}`, lines.join('\n'));
}

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('say what Weft can do on this machine, by trying it on small programs')
    .option('--json', 'print the answers as JSON')
    .action(async (flags: { json?: boolean }) => {
      const { findAbilities } = await import('../doctor/abilities');
      const abilities = await findAbilities();
      process.stdout.write(flags.json ? json(abilities) : abilitiesText(abilities));
    });
}
