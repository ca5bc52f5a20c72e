import { closeSync, openSync, readSync } from 'node:fs';

/** User addresses have 47 bits, or 48 on arm64, so a plain number holds one exactly. */
export type Address = number;

export const WORD_BYTES = 8;
const HIGHEST_ADDRESS = 2 ** 48;
const PAGE_BYTES = 4096;

/** The word at `offset` as an address; 0 if it is out of range, or too large to be one. */
export function addressIn(bytes: Buffer, offset: number): Address {
  if (offset < 0 || offset + WORD_BYTES > bytes.length) return 0;
  const value = bytes.readUInt32LE(offset) + bytes.readUInt32LE(offset + 4) * 2 ** 32;
  return value < HIGHEST_ADDRESS ? value : 0;
}

/**
 * Reads another process's memory, without stopping it. What is there may change or be anything, so
 * no read fails: a run of bytes comes back short, and a number comes back as 0.
 */
export class ProcessMemory {
  /** Undefined if the kernel refuses, as it does without the right to use ptrace. */
  static open(folder: string): ProcessMemory | undefined {
    try {
      return new ProcessMemory(openSync(`${folder}/mem`, 'r'));
    } catch {
      return undefined;
    }
  }

  private constructor(private readonly descriptor: number) {}

  bytes(address: Address, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, length));
    try {
      if (address < PAGE_BYTES) return bytes.subarray(0, 0);
      return bytes.subarray(0, readSync(this.descriptor, bytes, 0, bytes.length, address));
    } catch {
      return bytes.subarray(0, 0);
    }
  }

  address(at: Address): Address {
    return addressIn(this.bytes(at, WORD_BYTES), 0);
  }

  /** A signed integer. */
  int(at: Address, width: 1 | 2 | 4 = 4): number {
    const bytes = this.bytes(at, width);
    return bytes.length === width ? bytes.readIntLE(0, width) : 0;
  }

  /** The words from `at` on, each as an address. */
  addresses(at: Address, count: number): Address[] {
    const bytes = this.bytes(at, count * WORD_BYTES);
    const length = Math.floor(bytes.length / WORD_BYTES);
    return Array.from({ length }, (_, word) => addressIn(bytes, word * WORD_BYTES));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
