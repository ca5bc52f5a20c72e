/** What is true of Python on Windows, and can be checked without one. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isUserFile } from '../../core/model/user-code';
import { findPythonVersion, lacks, ROOT } from '../support/needs';
import { start } from '../support/weft';

test.for([
  'C:\\Users\\a\\AppData\\Local\\Programs\\Python\\Python312-32\\Lib\\random.py',
  'C:\\Users\\a\\miniconda3\\Lib\\random.py',
  'C:\\Users\\a\\.conda\\envs\\shop\\lib\\asyncio\\events.py',
  'C:\\Users\\a\\AppData\\Roaming\\uv\\python\\cpython-3.13.1-windows-x86_64-none\\Lib\\random.py',
  'C:\\Program Files\\WindowsApps\\PythonSoftwareFoundation.Python.3.12_3.12.2288.0_x64__qbz5n2kfra8p0\\Lib\\random.py',
  'C:\\Users\\a\\AppData\\Local\\Python\\pythoncore-3.14-64\\Lib\\random.py',
  'C:\\Users\\a\\.pyenv\\pyenv-win\\versions\\3.9.13\\lib\\random.py',
  'C:\\hostedtoolcache\\windows\\Python\\3.12.7\\x64\\Lib\\random.py',
  'D:\\anywhere\\Lib\\concurrent\\futures\\thread.py',
])('%s is the standard library', (file) => expect(isUserFile(file)).toBe(false));

test.for([
  'C:\\shop\\Lib\\orders.py',
  'C:\\shop\\lib\\queue.py',
  'C:\\shop\\1.2.3\\lib\\orders.py',
  'C:\\envs\\shop\\lib\\server.js',
  '/srv/envs/shop/lib/orders.py',
])("%s is the user's", (file) => expect(isUserFile(file)).toBe(true));

// The counter is Linux's monotonic clock in Windows' ticks, and `perf_counter` is given 3.9's origin.
const WITH_A_COUNTER = `
import sys, time
sys.path.insert(0, sys.argv[1])
from _weft.pure import foreign, windows_clock
def fill(read): return lambda place: place.__setitem__(0, read())
calls = {"QueryPerformanceCounter": fill(lambda: time.monotonic_ns() // 100), "QueryPerformanceFrequency": fill(lambda: 10**7)}
foreign.c_function = lambda name, *_: calls[name]
origin = time.monotonic_ns()
time.perf_counter_ns = lambda: time.monotonic_ns() - origin
now = windows_clock.windows_clock()
print(time.monotonic_ns() - 10**6 < now() < time.monotonic_ns() + 10**6)`;

const PYTHON = findPythonVersion('3.9');

test.skipIf(lacks('Python 3.9', PYTHON))(
  "Python 3.9's clock is moved to the counter's origin",
  async () => {
    const command = [PYTHON!, '-B', '-c', WITH_A_COUNTER, join(ROOT, 'instrument', 'python')];
    expect(await start(command).finished).toMatchObject({ stdout: 'True\n', stderr: '' });
  },
);
