import { WINDOWS_HELPER } from '../../main/native-parts';
import { compilePart, filesIn } from '../compile-c';

const LIBRARIES = ['iphlpapi', 'ws2_32', 'psapi', 'version', 'ntdll'];

export function build(): Promise<void> {
  return compilePart(WINDOWS_HELPER, {
    folders: ['windows'],
    args: () => [
      ...['-O2', '-Wall', '-Wextra', '-Werror', '-s', '-municode', '-static'],
      ...filesIn('windows'),
      ...LIBRARIES.map((name) => `-l${name}`),
    ],
  });
}
