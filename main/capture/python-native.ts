/** Finds the native half of the Python agent. */
import { basename } from 'node:path';
import {
  findPart,
  type FoundPart,
  ISOLATED_STARTER,
  PYTHON_LIBRARY,
  THIS_SYSTEM,
} from '../native-parts';

export const NATIVE_FILE = basename(PYTHON_LIBRARY.file(THIS_SYSTEM));

export function nativeLibrary(environment = process.env): FoundPart {
  if (environment.WEFT_PYTHON_PURE) return { problem: 'WEFT_PYTHON_PURE is set' };
  return findPart(PYTHON_LIBRARY);
}

export function isolatedLibrary(): FoundPart {
  return findPart(ISOLATED_STARTER);
}
