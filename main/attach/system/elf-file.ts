import { closeSync, constants, fstatSync, readSync, type Stats } from 'node:fs';
import { openRegularFile } from '../../regular-file';

const HEADER_BYTES = 64;
const SECTION_BYTES = 64;
const SYMBOL_BYTES = 24;
const PIECE_BYTES = 1 << 20;
const LONGEST_MATCH = 256;
/** The file is another program's, and may say anything about its own sizes. */
const LARGEST_TABLE = 256 << 20;
const MAGIC_64_LITTLE = Buffer.from('\x7fELF\x02\x01', 'latin1');
const FIXED_ADDRESS_TYPE = 2;

const SYMBOL_TABLES = { exported: ['.dynsym', '.dynstr'], internal: ['.symtab', '.strtab'] };

export interface ElfSymbol {
  readonly address: number;
  readonly size: number;
}

interface Section {
  readonly offset: number;
  readonly size: number;
}

/** As much of a 64-bit program or library as it takes to recognise it. */
export class ElfFile {
  /** Whether its symbols count from wherever it was loaded. */
  readonly isRelocatable: boolean;
  private readonly sections = new Map<string, Section>();

  /** Returns undefined if the file cannot be read, or is not of this kind. */
  static read<Result>(path: string, use: (file: ElfFile) => Result): Result | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = openRegularFile(path, constants.O_RDONLY);
      return use(new ElfFile(descriptor, fstatSync(descriptor)));
    } catch {
      return undefined;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  private constructor(
    private readonly descriptor: number,
    readonly stats: Stats,
  ) {
    const header = this.bytes({ offset: 0, size: HEADER_BYTES });
    if (header.indexOf(MAGIC_64_LITTLE) !== 0) throw new Error('Not a 64-bit ELF file.');
    this.isRelocatable = header.readUInt16LE(16) !== FIXED_ADDRESS_TYPE;
    const count = header.readUInt16LE(60);
    const table = this.bytes({
      offset: Number(header.readBigUInt64LE(40)),
      size: count * SECTION_BYTES,
    });
    const sectionAt = (index: number): Section => ({
      offset: Number(table.readBigUInt64LE(index * SECTION_BYTES + 24)),
      size: Number(table.readBigUInt64LE(index * SECTION_BYTES + 32)),
    });
    const names = this.bytes(sectionAt(header.readUInt16LE(62)));
    for (let index = 0; index < count; index++) {
      const at = table.readUInt32LE(index * SECTION_BYTES);
      this.sections.set(names.toString('latin1', at, names.indexOf(0, at)), sectionAt(index));
    }
  }

  exports(name: string): boolean {
    return this.symbols(`${name}\0`, 'exported').size > 0;
  }

  /** The symbols whose names begin with `prefix`. A stripped file has no internal ones. */
  symbols(prefix: string, which: keyof typeof SYMBOL_TABLES): Map<string, ElfSymbol> {
    const found = new Map<string, ElfSymbol>();
    const [tableSection, namesSection] = SYMBOL_TABLES[which].map((n) => this.sections.get(n));
    if (!tableSection || !namesSection) return found;
    const names = this.bytes(namesSection);
    // A name may be stored as the end of a longer one.
    const places = new Set<number>();
    for (let at = -1; (at = names.indexOf(prefix, at + 1)) >= 0;) places.add(at);
    const table = this.bytes(places.size > 0 ? tableSection : { offset: 0, size: 0 });
    for (let at = 0; at + SYMBOL_BYTES <= table.length; at += SYMBOL_BYTES) {
      const place = table.readUInt32LE(at);
      if (!places.has(place) || table.readUInt16LE(at + 6) === 0) continue;
      const [address, size] = [8, 16].map((field) => Number(table.readBigUInt64LE(at + field)));
      found.set(names.toString('latin1', place, names.indexOf(0, place)), { address, size });
    }
    return found;
  }

  /** The first group of the first match among the file's constants. */
  constant(pattern: RegExp): string | undefined {
    const { offset, size } = this.sections.get('.rodata') ?? { offset: 0, size: 0 };
    for (let done = 0; done < Math.min(size, LARGEST_TABLE); done += PIECE_BYTES) {
      const piece = this.bytes({ offset: offset + done, size: PIECE_BYTES + LONGEST_MATCH });
      const found = pattern.exec(piece.toString('latin1'));
      if (found) return found[1];
    }
    return undefined;
  }

  private bytes({ offset, size }: Section): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(size, LARGEST_TABLE));
    return bytes.subarray(0, readSync(this.descriptor, bytes, 0, bytes.length, offset));
  }
}
