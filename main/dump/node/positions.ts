/** Finds where in its source a frame is, for each of the ways in which V8 runs a function. */
import { type Address, addressIn, WORD_BYTES } from '../../attach/system/process-memory';
import type { Reference, V8Heap } from './heap';

/** A function's `SharedFunctionInfo`, and an offset into its script; NaN if that is not known. */
export interface Position {
  readonly shared: Reference;
  readonly offset: number;
}

/** Machine code lies in pages of this size, and each piece begins on such a boundary. */
const CODE_PAGE_BYTES = 1 << 18;
const CODE_ALIGNMENT = 32;
const CODE_FIELDS = 8;
const LONGEST_CODE_HEADER = 128;
const INLINING_ENTRY_BYTES = 16;
const DEEPEST_INLINING = 64;
/** The first two bytecodes are prefixes that widen the operands of the next. */
const PREFIXES = 2;

/** Unsigned numbers, seven bits to a byte. */
function* varints(bytes: Uint8Array): Generator<number, undefined> {
  let [value, scale] = [0, 1];
  for (const byte of bytes) {
    value += (byte & 0x7f) * scale;
    scale *= 0x80;
    if (byte & 0x80) continue;
    yield value;
    [value, scale] = [0, 1];
  }
}

const unzigzag = (value: number): number => (value % 2 ? -(value + 1) / 2 : value / 2);

/** Takes the step in the code from the first number of an entry, whose low bits are flags. */
export type StepReader = (value: number) => number;

/** The tables are private to V8, so a Node that is not known here gets no lines rather than wrong ones. */
export function stepReaderOf(nodeMajor: number): StepReader | undefined {
  if (nodeMajor <= 24) return (value) => value >>> 1;
  return nodeMajor === 26 ? (value) => value >>> 2 : undefined;
}

/** The packed source position of the last entry at or before `codeOffset`; 0 if there is none. */
function packedAt(table: Uint8Array, codeOffset: number, stepOf: StepReader): number {
  const numbers = varints(table);
  // Offsets count from -1, which stands for the entry into the function.
  let [offset, packed] = [-1, 0];
  for (let next = numbers.next(); !next.done; next = numbers.next()) {
    offset += stepOf(next.value);
    if (offset > codeOffset) break;
    packed += unzigzag(numbers.next().value ?? 0);
  }
  return packed;
}

/** After one flag, 30 bits are the offset plus 1, and the rest the number of an inlined call plus 1. */
function unpack(packed: number): { offset: number; inlining: number } {
  const offset = (Math.floor(packed / 2) % 2 ** 30) - 1;
  return { offset: offset < 0 ? NaN : offset, inlining: Math.floor(packed / 2 ** 31) - 1 };
}

export class Positions {
  private sizes: Uint8Array | undefined;

  /** `readBytecodeSizes` gives V8's table of them: three rows, one for each width of operands. */
  constructor(
    private readonly heap: V8Heap,
    private readonly stepOf: StepReader,
    private readonly readBytecodeSizes: () => Uint8Array,
  ) {}

  /** For a frame of the interpreter, which keeps its place as an offset from the array's reference. */
  interpreted(bytecode: Reference, place: number): number {
    return this.inBytecode(bytecode, place - (this.heap.offset('BytecodeArray__data') - 1));
  }

  /** For baseline code, which has a piece of machine code for each bytecode, and a table of sizes. */
  baseline(bytecode: Reference, pc: Address): number {
    const { heap } = this;
    const sizes = (this.sizes ??= this.readBytecodeSizes());
    const code = this.codeAt(pc);
    if (!code || sizes.length === 0) return NaN;
    const data = bytecode - 1 + heap.offset('BytecodeArray__data');
    const bytes = heap.memory.bytes(data, heap.lengthOf(bytecode));
    const pieces = varints(code.table);
    let [end, at] = [pieces.next().value ?? 0, 0];
    for (const piece of pieces) {
      end += piece;
      if (end >= pc - code.start) return this.inBytecode(bytecode, at);
      const row = bytes[at] < PREFIXES ? 1 + bytes[at++] : 0;
      at += sizes[(row * sizes.length) / 3 + bytes[at]];
    }
    return NaN;
  }

  /** For optimised code: the calls that were inlined at `pc`, innermost first, and last `shared` itself. */
  optimised(shared: Reference, pc: Address): Position[] {
    const { heap } = this;
    const code = this.codeAt(pc);
    if (!code) return [{ shared, offset: NaN }];
    const part = (name: string): Reference =>
      heap.element(code.deoptimisation, heap.constant(`DeoptimizationData${name}Index`));
    const calls = heap.bytes(part('InliningPositions'));
    const positions: Position[] = [];
    // A return address is just past its call.
    let { offset, inlining } = unpack(packedAt(code.table, pc - code.start - 1, this.stepOf));
    while (inlining >= 0) {
      const entry = inlining * INLINING_ENTRY_BYTES;
      if (entry + INLINING_ENTRY_BYTES > calls.length || positions.length > DEEPEST_INLINING) {
        return [{ shared, offset: NaN }];
      }
      const literal = calls.readInt32LE(entry + WORD_BYTES);
      const callee = literal < 0 ? shared : heap.element(part('LiteralArray'), literal);
      positions.push({ shared: callee, offset });
      ({ offset, inlining } = unpack(addressIn(calls, entry)));
    }
    return [...positions, { shared, offset }];
  }

  private inBytecode(bytecode: Reference, offset: number): number {
    const { heap } = this;
    // The table follows the wrapper. Before there was one, it was the array's fourth field.
    const place = heap.offset('BytecodeArray__wrapper') + WORD_BYTES || 4 * WORD_BYTES;
    return unpack(packedAt(heap.bytes(heap.field(bytecode, place)), offset, this.stepOf)).offset;
  }

  /** Looks back from `pc` for the header of the machine code that it is in. */
  private codeAt(pc: Address) {
    const { heap } = this;
    const page = pc - (pc % CODE_PAGE_BYTES);
    const before = heap.memory.bytes(page, pc - page);
    const wanted = heap.constant('type_InstructionStream');
    for (let at = before.length - (before.length % WORD_BYTES); at >= 0; at -= WORD_BYTES) {
      if (heap.typeByMap(addressIn(before, at)) !== wanted) continue;
      const code = addressIn(before, at + WORD_BYTES);
      const start = heap.memory
        .addresses(code - 1, CODE_FIELDS)
        .find(
          (each) =>
            each % CODE_ALIGNMENT === 0 &&
            each > page + at &&
            each <= page + at + LONGEST_CODE_HEADER,
        );
      if (!start || !heap.is(code, 'Code')) return undefined;
      // Newer versions name neither field, and keep the two just before the wrapper.
      const tableAt =
        heap.offset('Code__source_position_table') || heap.offset('Code__wrapper') - WORD_BYTES;
      const table = heap.bytes(heap.field(code, tableAt));
      return { start, table, deoptimisation: heap.field(code, tableAt - WORD_BYTES) };
    }
    return undefined;
  }
}
