// The portable transport's thread: it copies the ring to its file, and is the watchdog.
import { workerData } from 'node:worker_threads';
import { AGENT_KEY } from '../registry';
import { Control, copyToFile, type Mirror } from './mirror';
import { LAYOUT, LOOK_NS, Time, Word } from './pulse';

const mirror: Mirror = workerData;
const { memory, pulseOffset, control, canSample } = mirror;
const pulse = new Uint32Array(memory, pulseOffset, LAYOUT.TIMES_OFFSET / 4);
const times = new Float64Array(memory, pulseOffset + LAYOUT.TIMES_OFFSET, 2);
const MIN_SAMPLE_GAP_NS = 10e6;

/** The inspector runs an expression in the middle of whatever the main thread is doing. */
function requestSample(step: number): void {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- it throws where there is none
  const session = new (require('node:inspector').Session)();
  // Only for a moment: Node would wait at exit for a session that is still connected.
  session.connectToMainThread();
  const expression = `globalThis[Symbol.for('${AGENT_KEY.description}')]?.sample(${step})`;
  session.post('Runtime.evaluate', { expression, silent: true });
  session.disconnect();
}

let sampleDueAt = 0;

function look(): void {
  const step = Atomics.load(pulse, Word.Step);
  const now = Number(process.hrtime.bigint());
  const age = now - times[Time.Began];
  if (!canSample || step === 0 || age < MIN_SAMPLE_GAP_NS || now < sampleDueAt) return;
  requestSample(step);
  sampleDueAt = now + Math.min(10 * MIN_SAMPLE_GAP_NS, Math.max(MIN_SAMPLE_GAP_NS, age / 16));
}

Atomics.store(control, Control.Started, 1);
Atomics.notify(control, Control.Started);

const timer = setInterval(() => {
  if (Atomics.compareExchange(control, Control.Lock, 0, 1) !== 0) return clearInterval(timer);
  try {
    look();
    copyToFile(mirror);
  } finally {
    Atomics.store(control, Control.Lock, 0);
    Atomics.notify(control, Control.Lock);
  }
}, LOOK_NS / 1e6);
