/** Reads V8's objects from outside, by the constants that Node exports for post-mortem debuggers. */
import { type Address, type ProcessMemory, WORD_BYTES } from '../../attach/system/process-memory';
import { runtimeSymbols } from '../../attach/system/runtime-symbols';
import type { Target } from '../../attach/system/target';

const PREFIX = 'v8dbg_';
/** A reference to an object is its address plus 1, or plus 3 if it is weak. */
const STRONG = 1;
const WEAK = 3;
/** Arrays have a map and a length before their elements. */
const ELEMENTS = 16;
const LONGEST_TEXT = 64 << 20;
const MOST_PIECES = 10_000;

/** The address of an object, plus 1. */
export type Reference = Address;

export class V8Heap {
  private readonly constants = new Map<string, number>();
  private readonly typesOfMaps = new Map<Reference, number>();

  constructor(
    target: Target,
    readonly memory: ProcessMemory,
  ) {
    for (const [name, { address }] of runtimeSymbols(target, PREFIX)) {
      // A field's name ends in its type in C++, which changes from one release to the next.
      const short = name.slice(PREFIX.length).replace(/^(class_\w+?__\w+?|type_\w+?)__.*/, '$1');
      this.constants.set(short, memory.int(address));
    }
  }

  /** The first of these that this Node has; NaN if it has none. */
  constant(...names: string[]): number {
    return names.map((name) => this.constants.get(name)).find((each) => each !== undefined) ?? NaN;
  }

  /** The offset of a field such as `Script__name`. */
  offset(...fields: string[]): number {
    return this.constant(...fields.map((field) => `class_${field}`));
  }

  /** The reference at `offset` in an object. */
  field(object: Reference, offset: number): Reference {
    const value = this.memory.address(object - STRONG + offset);
    return value % 4 === WEAK ? value - WEAK + STRONG : value;
  }

  /** A small integer is kept in the upper half of its word. */
  integer(object: Reference, offset: number): number {
    return this.memory.int(object - STRONG + offset + WORD_BYTES / 2);
  }

  element(array: Reference, index: number): Reference {
    return this.field(array, ELEMENTS + index * WORD_BYTES);
  }

  /** The instance type that objects of this map have; NaN if it is no map. */
  typeByMap(map: Reference): number {
    if (map % WORD_BYTES !== STRONG) return NaN;
    let type = this.typesOfMaps.get(map);
    if (type === undefined) {
      // The map of every map is a map of itself.
      const above = this.field(map, 0);
      const top = this.field(above, 0);
      const isMap = top !== 0 && this.field(top, 0) === top;
      type = isMap ? this.memory.int(map - STRONG + this.offset('Map__instance_type'), 2) : NaN;
      this.typesOfMaps.set(map, type);
    }
    return type;
  }

  typeOf(object: Reference): number {
    return object % WORD_BYTES === STRONG ? this.typeByMap(this.field(object, 0)) : NaN;
  }

  /** Whether an object is of one of these classes, such as `Script`. */
  is(object: Reference, ...classes: string[]): boolean {
    const type = this.typeOf(object);
    return classes.some((name) => type === this.constant(`type_${name}`));
  }

  isString(object: Reference): boolean {
    return this.typeOf(object) < this.constant('FirstNonstringType');
  }

  /** The content of a byte array; empty for any other object. */
  bytes(array: Reference): Buffer {
    const length = this.is(array, 'ByteArray', 'TrustedByteArray') ? this.lengthOf(array) : 0;
    return this.memory.bytes(array - STRONG + ELEMENTS, Math.min(length, LONGEST_TEXT));
  }

  lengthOf(array: Reference): number {
    return this.integer(array, this.offset('FixedArrayBase__length'));
  }

  /** The text of a string; empty for any other object. */
  text(string: Reference, budget = { pieces: MOST_PIECES }): string {
    if (!this.isString(string) || --budget.pieces < 0) return '';
    const type = this.typeOf(string);
    const at = string - STRONG;
    const length = Math.min(LONGEST_TEXT, this.memory.int(at + this.offset('String__length')));
    const part = (field: string): string =>
      this.text(this.field(string, this.offset(field)), budget);
    const isNarrow = (type & this.constant('StringEncodingMask')) !== 0;
    const characters = (from: Address): string =>
      this.memory
        .bytes(from, isNarrow ? length : 2 * length)
        .toString(isNarrow ? 'latin1' : 'utf16le');
    switch (type & this.constant('StringRepresentationMask')) {
      case this.constant('SeqStringTag'):
        return characters(at + this.offset('SeqOneByteString__chars'));
      case this.constant('ExternalStringTag'):
        // The address of the characters is kept after that of their owner.
        return characters(
          this.memory.address(at + this.offset('ExternalString__resource') + WORD_BYTES),
        );
      case this.constant('ConsStringTag'):
        return part('ConsString__first') + part('ConsString__second');
      case this.constant('SlicedStringTag'): {
        const from = this.integer(string, this.offset('SlicedString__offset'));
        return part('SlicedString__parent').slice(from, from + length);
      }
      default:
        return part('ThinString__actual');
    }
  }
}
