import { execFile } from 'node:child_process';
import { access, constants } from 'node:fs/promises';
import { promisify } from 'node:util';
import { UserError } from '../../core/user-error';
import { installedPath } from '../install-paths';

const DOWNLOAD_LIMIT_MS = 5 * 60_000;

/**
 * The path of Electron's binary. The `electron` package downloads it when first asked, loudly and
 * synchronously, so the asking is done in a process of its own.
 */
export async function findElectron(onDownload: () => void): Promise<string> {
  const asking = promisify(execFile)(process.execPath, ['-p', 'require("electron")'], {
    cwd: installedPath(),
    timeout: DOWNLOAD_LIMIT_MS,
  });
  let downloading = false;
  asking.child.stdout?.once('data', (text) => (downloading = /^Downloading/.test(String(text))));
  // A download that fails at once deserves no line of its own.
  const notice = setTimeout(() => downloading && onDownload(), 3000);
  try {
    const binary = (await asking).stdout.trim().split('\n').pop() ?? '';
    await access(binary, constants.X_OK);
    return binary;
  } catch (error) {
    if (String(error).includes('ERR_REQUIRE_ESM')) {
      throw new UserError("Electron's download needs Node.js 20.19, 22.12 or later");
    }
    throw new UserError(`Electron ${downloading ? 'could not be downloaded' : 'is not installed'}`);
  } finally {
    clearTimeout(notice);
  }
}
