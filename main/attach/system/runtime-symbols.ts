import { ElfFile, type ElfSymbol } from './elf-file';
import { readLink } from './proc';
import { RUNTIME_LIBRARY } from './runtime';
import type { Target } from './target';

/**
 * The symbols of a process's runtime whose names begin with `prefix`, at the addresses that they have
 * in the process. The runtime is its program, or a library. A stripped one has no `internal` symbols.
 */
export function runtimeSymbols(
  { folder, files }: Target,
  prefix: string,
  table: 'exported' | 'internal' = 'exported',
): Map<string, ElfSymbol> {
  const program = readLink(`${folder}/exe`);
  const library = files.find(({ path }) => RUNTIME_LIBRARY.test(path));
  const places = [
    [library, `${folder}/map_files/${library?.range}`],
    [library, `${folder}/root${library?.path}`],
    [files.find(({ path }) => path === program), `${folder}/exe`],
  ] as const;
  for (const [mapped, location] of places) {
    if (!mapped) continue;
    const symbols = ElfFile.read(location, (file) => {
      const bias = file.isRelocatable ? parseInt(mapped.range, 16) : 0;
      return [...file.symbols(prefix, table)].map(
        ([name, { address, size }]) => [name, { address: address + bias, size }] as const,
      );
    });
    if (symbols?.length) return new Map(symbols);
  }
  return new Map();
}
