import type { Address, ProcessMemory } from '../../attach/system/process-memory';
import { type Frame, MOST_FRAMES } from '../frame';
import type { Layout } from './layout';
import { linesDown } from './line-table';

/** Where strings and bytes keep these, in every version. */
const LENGTH = 16;
const TEXT_FLAGS = 32;
const BYTES_DATA = 32;
const IS_ASCII = 1 << 6;
const LONGEST_TEXT = 4096;
const LONGEST_TABLE = 1 << 20;

/** Reads the frames of Python's threads from outside their process. */
export class PythonFrames {
  constructor(
    private readonly memory: ProcessMemory,
    private readonly layout: Layout,
  ) {}

  /** Innermost first. */
  of(threadState: Address): Frame[] {
    const { memory, layout } = this;
    const holder = layout.thread_cframe
      ? memory.address(threadState + layout.thread_cframe)
      : threadState;
    const frames: Frame[] = [];
    let at = memory.address(holder + layout.thread_frame);
    for (let depth = 0; at && depth < MOST_FRAMES; depth++) {
      const frame = this.frame(at);
      if (frame) frames.push(frame);
      at = memory.address(at + layout.frame_caller);
    }
    return frames;
  }

  /** Undefined for a frame of the interpreter's own, or one that is gone. */
  private frame(at: Address): Frame | undefined {
    const { memory, layout } = this;
    const owner = layout.frame_owner ? memory.int(at + layout.frame_owner, 1) : 0;
    if (owner >= layout.owned_by_interpreter) return undefined;
    // From 3.14 on, the lowest bit marks a borrowed reference.
    const tagged = memory.address(at + layout.frame_code);
    const code = tagged - (tagged % 2);
    const [name, file] = [layout.code_name, layout.code_file].map((field) =>
      this.text(memory.address(code + field)),
    );
    // The stand-in under an `__init__` that is called often has that name for its file too.
    if (!name || !file || file === name) return undefined;
    const offset =
      layout.minor >= 11
        ? memory.address(at + layout.frame_instruction) - (code + layout.code_bytecode)
        : memory.int(at + layout.frame_instruction) * (layout.minor === 10 ? 2 : 1);
    const lines = memory.address(code + layout.code_lines);
    const length = Math.min(LONGEST_TABLE, memory.address(lines + LENGTH));
    const down = linesDown(layout.minor, memory.bytes(lines + BYTES_DATA, length), offset);
    return { name, file, line: Math.max(0, memory.int(code + layout.code_first_line) + down) };
  }

  private text(at: Address): string {
    const { memory, layout } = this;
    const length = memory.address(at + LENGTH);
    const flags = memory.int(at + TEXT_FLAGS, 1);
    const width = (flags >> 2) & 7;
    if (length > LONGEST_TEXT || ![1, 2, 4].includes(width)) return '';
    const data = at + (flags & IS_ASCII ? layout.ascii_data : layout.text_data);
    const bytes = memory.bytes(data, length * width);
    const points = Array.from({ length: Math.floor(bytes.length / width) }, (_, index) =>
      Math.min(0x10ffff, bytes.readUIntLE(index * width, width)),
    );
    return String.fromCodePoint(...points);
  }
}
