/** Checks a call that arrives from the page, and makes it. */
import * as z from 'zod/mini';
import { messageOf } from '../../core/user-error';
import type { HostCalls, Reply } from '../../renderer/host';

type Calls<T> = Record<keyof T, (...args: never[]) => unknown>;

/** For each call, the arguments that it accepts. */
export type Signatures<T extends Calls<T>> = {
  readonly [Name in keyof T]: z.ZodMiniType<Parameters<T[Name]>>;
};

export const HOST_SIGNATURES: Signatures<HostCalls> = {
  start: z.tuple([]),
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
