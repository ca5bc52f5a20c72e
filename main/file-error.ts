import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../core/user-error';

/** Why a call to the system failed, in words, such as `no such file or directory`. */
export function systemReason(error: unknown): string {
  const { errno, code } = error as NodeJS.ErrnoException;
  if (code === 'EISDIR') return 'it is a folder';
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? messageOf(error);
}
