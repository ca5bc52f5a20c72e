import {
  type Address,
  addressIn,
  type ProcessMemory,
  WORD_BYTES,
} from '../../attach/system/process-memory';
import type { StackCopy } from './stack-copy';

/** An isolate has its own address among its first words, and again in its record of its thread. */
const HEAD_WORDS = 4;
const ISOLATE_WORDS = 4096;
const RECORD_WORDS = 32;

/**
 * The addresses on a stack that V8 itself has noted, among them that of the frame through which
 * JavaScript has called native code. A stack also has the remains of earlier calls in its unused
 * parts, and only this tells a live frame from those.
 */
export function notedByIsolate(memory: ProcessMemory, { bytes, sp }: StackCopy): Set<Address> {
  const isOnStack = (address: Address): boolean => address >= sp && address < sp + bytes.length;
  const pointers = new Set<Address>();
  for (let at = 0; at < bytes.length; at += WORD_BYTES) pointers.add(addressIn(bytes, at));
  const noted = new Set<Address>();
  for (const pointer of pointers) {
    if (pointer % WORD_BYTES !== 0 || isOnStack(pointer)) continue;
    if (!memory.addresses(pointer, HEAD_WORDS).includes(pointer, 1)) continue;
    const words = memory.addresses(pointer, ISOLATE_WORDS);
    for (let at = HEAD_WORDS; (at = words.indexOf(pointer, at + 1)) > 0;) {
      for (const word of words.slice(Math.max(0, at - RECORD_WORDS), at + RECORD_WORDS))
        if (isOnStack(word)) noted.add(word);
    }
  }
  return noted;
}
