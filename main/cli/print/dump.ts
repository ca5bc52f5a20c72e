import { sum } from 'd3-array';
import { atSite, listOf } from '../../../core/analysis/wording';
import { isUserFile } from '../../../core/model/user-code';
import { formatCount, formatNumber } from '../../../core/text/units';
import type { Connection } from '../../dump/descriptors';
import type { Dump } from '../../dump/dump';
import type { Entry } from '../../dump/entries';
import type { Frame } from '../../dump/frame';
import { findingText } from './findings';
import { page, paragraph, pathLine, section, style } from './layout';
import { blindSpotsText } from './summary';

const MOST_CONNECTIONS = 8;

function doing({ state, what, call, holders, hasGil, isIdle }: Entry): string {
  const gil = hasGil ? ', and has the GIL' : '';
  if (state === 'running') return `running${call && ` in ${call}`}${gil}`;
  if (state === 'unknown') return `in a state that could not be seen${gil}`;
  const held = listOf(holders.map(({ name, site }) => `${name}${atSite(site)}`));
  return `${isIdle ? 'idle, ' : ''}waiting for ${what}${held && `, held by ${held}`}${gil}`;
}

function frameText({ name, file, line }: Frame): string {
  return pathLine(file ? `${file}${line ? `:${line}` : ''}${name && ` in ${name}`}` : name, 6);
}

function entryText(entry: Entry, showsStacks: boolean): string {
  const { name, count, tids, stack, isIdle } = entry;
  const who =
    count > 1 ? `${formatNumber(count)} × ${name}` : `${name}${tids[0] ? ` [${tids[0]}]` : ''}`;
  const own = stack.find(({ file }) => isUserFile(file)) ?? stack[0];
  const lines = [
    paragraph(`${who}: ${doing(entry)}`, 2),
    ...(showsStacks ? stack : own ? [own] : []).map(frameText).map(style.dim),
  ];
  return isIdle ? style.dim(lines.join('\n')) : lines.join('\n');
}

function connectionText({ kind, peer, count }: Connection): string {
  if (kind === 'listening') return `listening on ${peer}`;
  if (kind === 'accepted') return `${formatCount(count, 'client')} on ${peer}`;
  if (kind === 'child')
    return formatCount(count, `child process ${peer}`, `child processes ${peer}`);
  return `${formatCount(count, 'connection')} to ${peer}`;
}

export function dumpText(dump: Dump, showsStacks = false): string {
  const { pid, title, runtime, findings, threads, tasks, connections, blindSpots } = dump;
  const entries = (noun: string, all: readonly Entry[]): string =>
    section(
      formatCount(
        sum(all, ({ count }) => count),
        noun,
      ),
      all.map((entry) => entryText(entry, showsStacks)),
    );
  const open = listOf(
    connections.toSorted((a, b) => b.count - a.count).map(connectionText),
    MOST_CONNECTIONS,
  );
  return page(
    paragraph(`${title}: process ${pid}, ${runtime}`),
    ...findings.map((finding) => findingText({ ...finding, costMs: 0 })),
    entries('thread', threads),
    entries('task', tasks),
    section('Open', open ? [paragraph(open, 2)] : []),
    blindSpotsText(blindSpots),
  );
}
