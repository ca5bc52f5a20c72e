// The format's constants in C and in Python. test/python/format.test.ts keeps the agent's copies
// equal to these: run it with `--update` after changing the format.
import { EventKind, INFERRED } from '../core/format/events';
import { constantName } from './compile-c';
import * as ring from '../core/format/ring';
import * as vocabulary from '../core/format/vocabulary';

const NOTE = 'Generated from core/format by scripts/format-constants.ts.';

function constants(): [name: string, value: number | string][] {
  const exported = { Event: EventKind, INFERRED, ...ring, ...vocabulary };
  return Object.entries(exported)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([name, value]): [string, number | string][] => {
      if (typeof value === 'function') return [];
      if (typeof value !== 'object') return [[name, value]];
      return Object.entries(value)
        .filter(([, member]) => typeof member === 'number')
        .map(([key, member]) => [`${constantName(name)}_${constantName(key)}`, member]);
    });
}

export function cConstants(): string {
  const numbers = constants().filter(([, value]) => typeof value === 'number');
  const lines = numbers.map(([name, value]) => `  ${name} = ${value},\n`);
  return `// ${NOTE}\n#pragma once\n\nenum {\n${lines.join('')}};\n`;
}

export function pythonConstants(): string {
  const lines = constants().map(([name, value]) => `${name} = ${JSON.stringify(value)}\n`);
  return `"""${NOTE}"""\n\n${lines.join('')}`;
}
