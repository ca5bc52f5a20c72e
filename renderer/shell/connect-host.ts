import { UserError } from '../../core/user-error';
import type { DesktopBridge, Host, Reply } from '../host';

declare global {
  interface Window {
    readonly weftDesktop?: DesktopBridge;
  }
}

async function callServer(name: string, args: readonly unknown[]): Promise<Reply> {
  const response = await fetch(`calls/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(args),
  }).catch(() => undefined);
  if (!response) return { error: 'Weft is no longer running; start it again with weft open' };
  return response.ok ? response.json() : { error: await response.text() };
}

export function connectHost(): Host {
  const send = window.weftDesktop?.call ?? callServer;
  const call =
    (name: string) =>
    async <Result>(...args: unknown[]) => {
      const reply = await send(name, args);
      if ('error' in reply) throw new UserError(reply.error);
      return reply.value as Result;
    };
  return { kind: window.weftDesktop ? 'desktop' : 'browser', start: call('start') };
}
