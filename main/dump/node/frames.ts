/**
 * Reads a thread's JavaScript stack from outside. V8 links its frames by frame pointers. Each has,
 * just below that link, either a context and its function, or a mark of its kind.
 */
import {
  type Address,
  addressIn,
  type ProcessMemory,
  WORD_BYTES,
} from '../../attach/system/process-memory';
import { runtimeSymbols } from '../../attach/system/runtime-symbols';
import type { Target } from '../../attach/system/target';
import { type Frame, MOST_FRAMES } from '../frame';
import { Functions } from './functions';
import { V8Heap } from './heap';
import { notedByIsolate } from './isolate';
import { type Position, Positions, stepReaderOf } from './positions';
import type { StackCopy } from './stack-copy';

const BYTECODE_SIZES = '_ZN2v88internal11interpreter9Bytecodes14kBytecodeSizesE';
/** A built-in written in C++ has its function among the first words above its frame. */
const BUILTIN_WORDS = 5;

export interface JavaScriptStack {
  /** Innermost first. */
  readonly frames: readonly Frame[];
  /** The frame through which JavaScript has called native code; 0 if it is running itself. */
  readonly nativeCall: Address;
}

export class NodeFrames {
  private readonly heap: V8Heap;
  private readonly functions: Functions;
  private readonly positions: Positions | undefined;

  constructor(
    private readonly target: Target,
    memory: ProcessMemory,
  ) {
    this.heap = new V8Heap(target, memory);
    this.functions = new Functions(this.heap);
    const stepOf = stepReaderOf(parseInt(target.runtime?.version ?? ''));
    this.positions = stepOf && new Positions(this.heap, stepOf, () => this.readBytecodeSizes());
  }

  get isReadable(): boolean {
    return process.arch === 'x64' && this.heap.offset('JSFunction__shared') > 0;
  }

  of(stack: StackCopy): JavaScriptStack {
    // Native code may use the frame pointer for something else. Then the way in is the innermost
    // frame that is marked as a call out of JavaScript.
    const fromPointer = this.walk(stack, stack.fp);
    if (fromPointer) return fromPointer;
    const exits = [];
    for (let fp = stack.sp; fp < stack.sp + stack.bytes.length; fp += WORD_BYTES) {
      if (this.isExit(stack, fp)) exits.push(fp);
    }
    const noted = exits.length > 0 ? notedByIsolate(this.heap.memory, stack) : undefined;
    const live = exits.find((fp) => noted?.has(fp));
    return (live && this.walk(stack, live)) || { frames: [], nativeCall: 0 };
  }

  private isMarked({ bytes, sp }: StackCopy, fp: Address, ...kinds: string[]): boolean {
    const at = fp - sp - WORD_BYTES;
    if (at < 0 || at + WORD_BYTES > bytes.length) return false;
    // The mark is the kind, doubled.
    const [low, high] = [bytes.readInt32LE(at), bytes.readInt32LE(at + WORD_BYTES / 2)];
    const mark = high === 0 ? low / 2 : NaN;
    return mark > 0 && kinds.some((kind) => mark === this.heap.constant(`frametype_${kind}Frame`));
  }

  private isExit(stack: StackCopy, fp: Address): boolean {
    if (!this.isMarked(stack, fp, 'Exit', 'BuiltinExit', 'ApiCallbackExit')) return false;
    // Such a frame also notes where it ends, which a stray small number does not.
    const end = addressIn(stack.bytes, fp - stack.sp - 2 * WORD_BYTES);
    return end >= stack.sp && end < fp;
  }

  /** Undefined unless the links from `first` lead through JavaScript to where it was entered. */
  private walk(stack: StackCopy, first: Address): JavaScriptStack | undefined {
    const word = (address: Address): Address => addressIn(stack.bytes, address - stack.sp);
    const calls: (() => Position[])[] = [];
    let [nativeCall, sound] = [0, 0];
    for (let [fp, pc] = [first, stack.pc]; fp > stack.sp && calls.length < MOST_FRAMES;) {
      if (this.isMarked(stack, fp, 'Entry', 'ConstructEntry')) sound = calls.length;
      else if (this.isExit(stack, fp)) {
        if (calls.length === 0) nativeCall = fp;
        const shared = this.builtinOf(stack, fp);
        if (shared) calls.push(() => [{ shared, offset: NaN }]);
      } else if (word(fp - WORD_BYTES) % 2 === 1) {
        const shared = this.functions.sharedOf(word(fp + this.heap.constant('off_fp_function')));
        const frame = { fp, pc };
        if (shared) calls.push(() => this.positionsIn(stack, frame, shared));
      }
      if (word(fp) <= fp) break;
      [fp, pc] = [word(fp), word(fp + WORD_BYTES)];
    }
    if (calls.length === MOST_FRAMES) sound = calls.length;
    if (sound === 0) return undefined;
    const frames = calls
      .slice(0, sound)
      .flatMap((positions) => positions().map((position) => this.functions.frameAt(position)));
    return { frames: frames.filter(({ name }) => name), nativeCall };
  }

  private builtinOf(stack: StackCopy, fp: Address): Address | undefined {
    if (!this.isMarked(stack, fp, 'BuiltinExit')) return undefined;
    for (let word = 2; word < BUILTIN_WORDS; word++) {
      const shared = this.functions.sharedOf(
        addressIn(stack.bytes, fp - stack.sp + word * WORD_BYTES),
      );
      if (shared) return shared;
    }
    return undefined;
  }

  private positionsIn(
    { bytes, sp }: StackCopy,
    { fp, pc }: { fp: Address; pc: Address },
    shared: Address,
  ): Position[] {
    const { heap, positions } = this;
    if (!positions) return [{ shared, offset: NaN }];
    const bytecode = addressIn(bytes, fp - sp + heap.constant('off_fp_bytecode_array'));
    const placeAt = fp - sp + heap.constant('off_fp_bytecode_offset');
    if (placeAt < 0 || !heap.is(bytecode, 'BytecodeArray')) return positions.optimised(shared, pc);
    // Baseline code has the interpreter's frame, with an object where that keeps its place.
    const offset =
      bytes[placeAt] % 2 === 1
        ? positions.baseline(bytecode, pc)
        : positions.interpreted(bytecode, bytes.readInt32LE(placeAt + WORD_BYTES / 2));
    return [{ shared, offset }];
  }

  private readBytecodeSizes(): Uint8Array {
    const find = (table: 'exported' | 'internal') =>
      runtimeSymbols(this.target, BYTECODE_SIZES, table).get(BYTECODE_SIZES);
    const { address = 0, size = 0 } = find('exported') ?? find('internal') ?? {};
    return this.heap.memory.bytes(address, Math.min(size, 1024));
  }
}
