import type { Command } from 'commander';
import { compare } from '../../core/analysis/compare/compare';
import { type Digest, digest } from '../../core/analysis/compare/digest';
import { addTickOptions, analyseFile, type TickOptions } from './analyse-file';
import { comparisonText } from './print/comparison';
import { json } from './print/layout';

async function digestFile(file: string, options: TickOptions): Promise<Digest> {
  const { model, analysis } = await analyseFile(file, options);
  return digest(model, analysis);
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('say what changed between two traces')
    .argument('<before>', 'the trace from before the change')
    .argument('<after>', 'the trace from after it')
    .option('--json', 'print the whole comparison as JSON');
  addTickOptions(command).action(
    async (before: string, after: string, options: TickOptions & { json?: boolean }) => {
      // One after the other, so that only one model is in memory at a time.
      const comparison = compare(
        await digestFile(before, options),
        await digestFile(after, options),
      );
      process.stdout.write(
        options.json ? json(comparison) : comparisonText(comparison, before, after),
      );
    },
  );
}
