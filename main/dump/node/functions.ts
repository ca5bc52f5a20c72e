import { fileURLToPath } from 'node:url';
import { WORD_BYTES } from '../../attach/system/process-memory';
import type { Frame } from '../frame';
import type { Reference, V8Heap } from './heap';
import type { Position } from './positions';

/** With this many variables, a scope keeps their names in one table rather than in a list. */
const MOST_LISTED_NAMES = 75;
/** A function's name, or the one that V8 inferred for it, is among these fields after the variables. */
const NAME_FIELDS = 4;

export const ATOMICS_WAIT = 'Atomics.wait';

/** Says what a V8 function is called, and where it is. */
export class Functions {
  private readonly sources = new Map<Reference, string>();

  constructor(private readonly heap: V8Heap) {}

  /** The `SharedFunctionInfo` of a function; undefined for anything else. */
  sharedOf(value: Reference): Reference | undefined {
    const { heap } = this;
    if (!(heap.typeOf(value) >= heap.constant('FirstJSFunctionType', 'type_JSFunction')))
      return undefined;
    const shared = heap.field(value, heap.offset('JSFunction__shared'));
    return heap.is(shared, 'SharedFunctionInfo') ? shared : undefined;
  }

  frameAt({ shared, offset }: Position): Frame {
    const { heap } = this;
    const field = heap.offset(
      'SharedFunctionInfo__script',
      'SharedFunctionInfo__script_or_debug_info',
    );
    const script = heap.field(shared, field);
    const name = this.nameOf(shared);
    if (!heap.is(script, 'Script')) {
      return { name: name === 'wait' ? ATOMICS_WAIT : name, file: '', line: 0 };
    }
    const url = heap.text(heap.field(script, heap.offset('Script__name')));
    // The address of a `data:` module is its source.
    const file = url.startsWith('file:///')
      ? fileURLToPath(url)
      : url.replace(/^data:.*/s, 'data:');
    return { name: name || '(anonymous)', file, line: this.lineOf(script, offset) };
  }

  private lineOf(script: Reference, offset: number): number {
    const { heap, sources } = this;
    const source =
      sources.get(script) ?? heap.text(heap.field(script, heap.offset('Script__source')));
    sources.set(script, source);
    return offset < source.length
      ? source.slice(0, offset).split(/\r\n|[\n\r\u2028\u2029]/).length
      : 0;
  }

  private nameOf(shared: Reference): string {
    const { heap } = this;
    const scope = heap.field(shared, heap.offset('SharedFunctionInfo__name_or_scope_info'));
    if (!heap.is(scope, 'ScopeInfo')) return heap.text(scope);
    const offsetOf = (index: number): number => (1 + index) * WORD_BYTES;
    const count = heap.integer(scope, offsetOf(heap.constant('scopeinfo_idx_ncontextlocals')));
    const first =
      heap.constant('scopeinfo_idx_first_vars') + count + (count < MOST_LISTED_NAMES ? count : 1);
    for (let index = first; index < first + NAME_FIELDS; index++) {
      const value = heap.field(scope, offsetOf(index));
      // Any other object is past the names.
      if (value % 2 === 1 && !heap.isString(value)) break;
      const name = heap.text(value);
      if (name) return name;
    }
    return '';
  }
}
