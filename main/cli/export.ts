import { type Command, Option } from 'commander';
import { addTickOptions } from './analyse-file';
import type { ExportOptions } from './export-file';

const FORMATS: readonly ExportOptions['format'][] = [
  'chrome',
  'perfetto',
  'html',
  'csv',
  'otlp',
  'weft',
];

export function addExportCommand(program: Command): void {
  const command = program
    .command('export')
    .description('save a trace for another viewer, a spreadsheet or a bug report')
    .argument('<file>', 'a trace in any format that Weft opens')
    .addOption(
      new Option('--format <format>', 'what to write').choices(FORMATS).makeOptionMandatory(),
    )
    .requiredOption(
      '-o, --output <file>',
      'where to write it; - is standard output, and .gz compresses',
    )
    .option('--anonymize', "take out the names of users in paths, and peers' addresses")
    .option('--force', 'replace the output even if it is not an export');
  addTickOptions(command).action(async (file: string, options: ExportOptions) => {
    const { exportFile } = await import('./export-file');
    await exportFile(file, options);
  });
}
