/** Windows open at the size that the last one had. */
import { type BrowserWindow, screen } from 'electron';
import * as z from 'zod/mini';
import { setting } from '../host/settings';

const FIRST_SIZE = { width: 1280, height: 820, maximized: false };
export const MINIMUM_SIZE = { minWidth: 720, minHeight: 480 };

const lastSize = setting(
  'window',
  z.object({ width: z.int(), height: z.int(), maximized: z.boolean() }),
);

export function rememberedSize(): typeof FIRST_SIZE {
  const { width, height, maximized } = lastSize.read() ?? FIRST_SIZE;
  // The screen may be a smaller one than last time. Wayland does not say which has the pointer.
  const room = screen.getPrimaryDisplay().workAreaSize;
  return {
    width: Math.max(MINIMUM_SIZE.minWidth, Math.min(width, room.width)),
    height: Math.max(MINIMUM_SIZE.minHeight, Math.min(height, room.height)),
    maximized,
  };
}

export function rememberSize(window: BrowserWindow): void {
  const { width, height } = window.getNormalBounds();
  lastSize.write({ width, height, maximized: window.isMaximized() });
}
