import type { Command } from 'commander';
import { toReport } from '../../core/analysis/report';
import { addTickOptions, analyseFile, type TickOptions } from './analyse-file';
import { json } from './print/layout';
import { summaryText } from './print/summary';

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .description('say what ran late in a trace, and who was in the way')
    .argument('<file>', 'a trace in any format that Weft opens')
    .option('--all', 'print every finding and table, however long that gets')
    .option('--json', 'print the whole report as JSON');
  addTickOptions(command).action(
    async (file: string, options: TickOptions & { json?: boolean; all?: boolean }) => {
      const { model, analysis } = await analyseFile(file, options);
      process.stdout.write(
        options.json ? json(toReport(model, analysis)) : summaryText(model, analysis, options.all),
      );
    },
  );
}
