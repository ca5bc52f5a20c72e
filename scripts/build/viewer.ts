import { createHash } from 'node:crypto';
import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BuildOptions } from 'esbuild';
import { bundle, DIST, ROOT } from '../bundle';

const VIEWER = join(DIST, 'viewer');

const FOR_THE_PAGE: BuildOptions = {
  platform: 'browser',
  format: 'iife',
  target: ['chrome114', 'firefox121', 'safari16.4'],
  minify: !process.env.WEFT_DEBUG,
  loader: { '.svg': 'dataurl' },
};

export async function build(): Promise<void> {
  await Promise.all([
    bundle('renderer/page/boot.ts', 'viewer/boot.js', FOR_THE_PAGE),
    bundle('renderer/page/main.tsx', 'viewer/viewer.js', FOR_THE_PAGE),
    bundle('renderer/worker/main.ts', 'viewer/worker.js', FOR_THE_PAGE),
  ]);
  await copyFile(join(ROOT, 'renderer/page/index.html'), join(VIEWER, 'index.html'));
  await copyFile(join(ROOT, 'renderer/page/shell/icon.svg'), join(VIEWER, 'icon.svg'));
  await writeFile(join(VIEWER, 'export.html'), await exportPage());
}

/** The viewer as one page, for core/export/html-page.ts to add traces to. It can fetch nothing. */
async function exportPage(): Promise<string> {
  const [script, worker, style, icon] = await Promise.all(
    ['viewer.js', 'worker.js', 'viewer.css', 'icon.svg'].map(inlineText),
  );
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data: blob:',
    'worker-src blob:',
    "base-uri 'none'",
    "form-action 'none'",
  ].join('; ');
  return `<!doctype html>
<html lang="en" data-export>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Weft</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}">
<style>${style}</style>
<script type="module">${script}</script>
<script type="text/plain" id="worker-code">${worker}</script>
</head>
<body>
<noscript>This page draws a trace, and needs JavaScript to do so.</noscript>
<div id="app"></div>
`;
}

async function inlineText(name: string): Promise<string> {
  const text = await readFile(join(VIEWER, name), 'utf8');
  const markup = /<\/(script|style)|<!--/i.exec(text);
  if (markup) throw new Error(`${name} holds ${markup[0]}, which would break an exported page`);
  return text;
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
