import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

/** Shows `url` in the browser that `BROWSER` names, or else in the user's default one. */
export function startBrowser(url: string, onFailure: () => void): void {
  const opener = process.env.BROWSER || OPENERS[process.platform] || 'xdg-open';
  spawn(opener, [url], { stdio: 'ignore', detached: true }).on('error', onFailure).unref();
}
