import type { Command } from 'commander';
import stringWidth from 'string-width';
import { printable } from '../../core/text/printable';
import { type ListedProcess, listProcesses } from '../attach/process-list';
import { describeRuntime } from '../attach/system/runtime';
import { json, paragraph, style } from './print/layout';
import { addRemoteFlags, remoteCommand } from './remote-flags';

const HEADING = ['PID', 'USER', 'RUNTIME', 'CPU', 'COMMAND'];
const ON_THE_RIGHT = [0, 3];

function cellsOf({ pid, user, runtime, version, container, cpuPercent, command }: ListedProcess) {
  const name = describeRuntime({ kind: runtime, version }) + (container ? ' (container)' : '');
  return [String(pid), user, name, `${cpuPercent}%`, command].map(printable);
}

/** Cuts a line to the terminal's width. In a pipe it stays whole, so that grep finds all of it. */
function fit(line: string): string {
  const { isTTY, columns } = process.stdout;
  if (!isTTY || !columns || stringWidth(line) <= columns) return line;
  const characters = [...line].slice(0, columns);
  while (stringWidth(characters.join('')) >= columns) characters.pop();
  return `${characters.join('')}…`;
}

function listText(processes: readonly ListedProcess[]): string {
  if (processes.length === 0) return 'No Node or Python process is running.\n';
  const rows = [HEADING, ...processes.map(cellsOf)];
  const widths = HEADING.map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  const pad = (cell: string, at: number): string =>
    ON_THE_RIGHT.includes(at) ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
  const [heading, ...lines] = rows.map((row) => fit(row.map(pad).join('  ').trimEnd()));
  const body = processes.flatMap(({ refusal }, at) => {
    if (!refusal) return [lines[at]];
    const why = paragraph(`cannot attach: ${refusal.cause}; ${refusal.cure}`, widths[0] + 2);
    return [lines[at], style.dim(why)];
  });
  return `${[style.bold(heading), ...body].join('\n')}\n`;
}

export function addPsCommand(program: Command): void {
  const command = program
    .command('ps')
    .description('list the Node.js and Python processes, and whether Weft can attach to them')
    .option('--json', 'print the list as JSON');
  addRemoteFlags(command).action(async (flags: { json?: boolean }) => {
    const far = remoteCommand(command);
    const processes = await (far
      ? (await import('./remotely')).listRemotely(far)
      : listProcesses());
    process.stdout.write(flags.json ? json(processes) : listText(processes));
  });
}
