/** The host of this page: Electron's preload, the loopback server, or none in an export. */
import { UserError } from '../../../core/user-error';
import type { Desktop, DesktopBridge, Host, HostFile, Reply, TraceInput } from '../../host';

declare global {
  interface Window {
    readonly weftDesktop?: DesktopBridge;
  }
}

type Send = DesktopBridge['call'];

const callServer: Send = async (name, args) => {
  const response = await fetch(`calls/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(args),
  }).catch(() => undefined);
  if (!response) return { error: 'Weft is no longer running; start it again with weft open' };
  return response.ok ? response.json() : { error: await response.text() };
};

const callNobody: Send = async () => ({ error: 'an exported page cannot reach your files' });

async function valueOf<Result>(pending: Promise<Reply>): Promise<Result> {
  const reply = await pending;
  if ('error' in reply) throw new UserError(reply.error);
  return reply.value as Result;
}

function caller(send: Send) {
  return (name: keyof Host | keyof Desktop) =>
    <Result>(...args: unknown[]) =>
      valueOf<Result>(send(name, args));
}

function connect(kind: Host['kind'], send: Send): Host {
  const call = caller(send);
  return {
    kind,
    start: call('start'),
    recentFiles: call('recentFiles'),
    openRecent: call('openRecent'),
    rememberFile: call('rememberFile'),
    forgetFile: call('forgetFile'),
    samples: call('samples'),
    recentCommands: call('recentCommands'),
    processes: call('processes'),
    recentHosts: call('recentHosts'),
    recordSample: call('recordSample'),
    recordCommand: call('recordCommand'),
    attach: call('attach'),
    attachDelay: call('attachDelay'),
    cancelAttach: call('cancelAttach'),
    recordingStatus: call('recordingStatus'),
    stopRecording: call('stopRecording'),
    markSaved: call('markSaved'),
    closeRecording: call('closeRecording'),
    readSource: call('readSource'),
    openInEditor: call('openInEditor'),
  };
}

function connectDesktop(bridge: DesktopBridge): Host {
  const call = caller(bridge.callDesktop);
  const desktop: Desktop = {
    chooseFiles: call('chooseFiles'),
    saveRecording: call('saveRecording'),
    enableCommands: call('enableCommands'),
    closeWindow: call('closeWindow'),
    locate: (files) => valueOf(bridge.locate(files)),
    listen: bridge.listen,
  };
  return { ...connect('desktop', bridge.call), desktop };
}

function connectHost(): Host {
  if (window.weftDesktop) return connectDesktop(window.weftDesktop);
  const isExport = document.documentElement.hasAttribute('data-export');
  return isExport ? connect('export', callNobody) : connect('browser', callServer);
}

export const host = connectHost();

/** A trace that the shell can open: the host's, or one that only the page has. */
export type TraceFile = HostFile | File;

/** A worker may have started from a `blob:` address, against which nothing resolves. */
export function absoluteUrl(url: string): string {
  return new URL(url, location.href).href;
}

export function inputOf(file: TraceFile): TraceInput {
  const data = file instanceof File ? file : absoluteUrl(file.url);
  return { name: file.name, size: file.size, data };
}
