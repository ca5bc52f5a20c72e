/** Checks a call that arrives from the page, and makes it. */
import * as z from 'zod/mini';
import { messageOf } from '../../core/user-error';
import type { HostCalls, Reply } from '../../renderer/host';
import { COMMAND_TO_RECORD } from './recent';

export type Calls<T> = Record<keyof T, (...args: never[]) => unknown>;

/** For each call, the arguments that it accepts. */
export type Signatures<T extends Calls<T>> = {
  readonly [Name in keyof T]: z.ZodMiniType<Parameters<T[Name]>>;
};

export const NOTHING = z.tuple([]);
export const ONE_STRING = z.tuple([z.string()]);
export const FILE_AND_LINE = z.tuple([z.string(), z.int().check(z.nonnegative())]);

export const HOST_SIGNATURES: Signatures<HostCalls> = {
  start: NOTHING,
  recentFiles: NOTHING,
  openRecent: ONE_STRING,
  rememberFile: ONE_STRING,
  forgetFile: ONE_STRING,
  samples: NOTHING,
  recentCommands: NOTHING,
  processes: z.tuple([z.optional(z.string())]),
  recentHosts: NOTHING,
  recordSample: ONE_STRING,
  recordCommand: z.tuple([COMMAND_TO_RECORD]),
  attach: z.tuple([
    z.int().check(z.positive()),
    z.optional(z.object({ children: z.boolean(), host: z.optional(z.string()) })),
  ]),
  attachDelay: NOTHING,
  cancelAttach: NOTHING,
  recordingStatus: ONE_STRING,
  stopRecording: ONE_STRING,
  markSaved: ONE_STRING,
  closeRecording: ONE_STRING,
  readSource: FILE_AND_LINE,
  openInEditor: FILE_AND_LINE,
};

export async function dispatch<T extends Calls<T>>(
  target: T,
  signatures: Signatures<T>,
  name: unknown,
  args: unknown,
): Promise<Reply> {
  if (typeof name !== 'string' || !Object.hasOwn(signatures, name)) {
    return { error: 'there is no such call' };
  }
  const checked = signatures[name as keyof T].safeParse(args);
  if (!checked.success) return { error: `${name} does not take these arguments` };
  try {
    return { value: await target[name as keyof T](...checked.data) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}
