import { type Command, InvalidArgumentError } from 'commander';
import type { ViewerOptions } from './open-viewer';

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

export function addOpenCommand(program: Command): void {
  program
    .command('open')
    .description('show traces on a timeline, or the start screen')
    .argument('[file...]', 'traces to show together')
    .option('--compare', 'show two traces side by side, as a before and an after')
    .option('--browser', 'serve the viewer to a browser, on loopback only')
    .option('--port <n>', 'the port to serve on; implies --browser', parsePort)
    .action(async (files: string[], options: ViewerOptions) => {
      const { openViewer } = await import('./open-viewer');
      await openViewer(files, options);
    });
}
