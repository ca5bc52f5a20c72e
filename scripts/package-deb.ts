// Packages the desktop app as a .deb in release/, with dpkg-dev alone. electron-builder's own target
// downloads tools to do that. The package has no scripts: dpkg's triggers register its files.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { formatBytes } from '../core/text/units';
import manifest from '../package.json';
import { ROOT } from './bundle';

const NAME = 'weft-app';
const WORK = join(ROOT, '.cache', 'deb');
const TREE = join(WORK, 'debian', NAME);
const APP = join(TREE, 'usr', 'lib', NAME);
const UNPACKED = process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`;

const FILES = {
  'scripts/deb/dev.weft.profiler.desktop': 'applications/dev.weft.profiler.desktop',
  'scripts/deb/weft-app.xml': `mime/packages/${NAME}.xml`,
  'renderer/page/shell/icon.svg': `icons/hicolor/scalable/apps/${NAME}.svg`,
  LICENSE: `doc/${NAME}/copyright`,
};

function run(program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd: WORK, encoding: 'utf8', stdio: 'pipe' }).trim();
}

function layOut(): void {
  fs.cpSync(join(ROOT, 'release', UNPACKED), APP, { recursive: true });
  for (const [source, name] of Object.entries(FILES))
    fs.cpSync(join(ROOT, source), join(TREE, 'usr', 'share', name));
  const link = join(TREE, 'usr', 'bin', NAME);
  for (const folder of [dirname(link), join(TREE, 'DEBIAN')]) fs.mkdirSync(folder);
  fs.symlinkSync(relative(dirname(link), join(APP, NAME)), link);
  run('chmod', '-R', 'u=rwX,go=rX', TREE);
  // Where users may not make namespaces, as on Ubuntu 24.04, Chromium's sandbox needs this helper.
  fs.chmodSync(join(APP, 'chrome-sandbox'), 0o4755);
}

/** The packages that hold the libraries which the app is linked against. */
function dependencies(): string {
  fs.writeFileSync(join(WORK, 'debian', 'control'), `Source: ${NAME}\n`);
  const programs = [NAME, 'chrome-sandbox', 'chrome_crashpad_handler'].map((name) =>
    join(APP, name),
  );
  return run('dpkg-shlibdeps', '-O', `-l${APP}`, ...programs).replace('shlibs:Depends=', '');
}

function writeControl(architecture: string): void {
  const fields = {
    Package: NAME,
    Version: manifest.version,
    Architecture: architecture,
    Maintainer: manifest.author,
    'Installed-Size': parseInt(run('du', '-sk', TREE)),
    Depends: dependencies(),
    Recommends: 'desktop-file-utils, shared-mime-info',
    Section: 'devel',
    Priority: 'optional',
    Description: `timeline profiler for async and threaded programs\n ${manifest.description}`,
  };
  const lines = Object.entries(fields).map(([name, value]) => `${name}: ${value}\n`);
  fs.writeFileSync(join(TREE, 'DEBIAN', 'control'), lines.join(''));
}

execFileSync('npx', ['tsx', 'scripts/package-desktop.ts', '--linux', 'dir'], {
  cwd: ROOT,
  stdio: 'inherit',
});
fs.rmSync(WORK, { recursive: true, force: true });
layOut();
const architecture = run('dpkg', '--print-architecture');
writeControl(architecture);
const output = join(ROOT, 'release', `${NAME}_${manifest.version}_${architecture}.deb`);
// Every release's dpkg reads xz. Its higher levels take minutes, and save little.
run('dpkg-deb', '--root-owner-group', '-Zxz', '-z1', '--build', TREE, output);
fs.rmSync(WORK, { recursive: true });
console.log(`${relative('.', output)}: ${formatBytes(fs.statSync(output).size)}`);
