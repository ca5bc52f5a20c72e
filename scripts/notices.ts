import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundledFiles, DIST, ROOT } from './bundle';

function noticeOf(folder: string): string {
  const read = (file: string): string => readFileSync(join(ROOT, folder, file), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json')) as Record<string, string>;
  const text = readdirSync(join(ROOT, folder)).find((file) => /^licen[sc]e/i.test(file));
  return `${name} ${version} (${license})\n\n${text ? read(text) : ''}\n`;
}

/** Bundles carry other people's code, whose licences ask that their text go along. */
export function writeNotices(): void {
  const folders = [...bundledFiles].flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map(noticeOf);
  writeFileSync(join(DIST, 'THIRD-PARTY-NOTICES.txt'), notices.join(`\n${'-'.repeat(80)}\n\n`));
}
