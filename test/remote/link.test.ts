import { PassThrough } from 'node:stream';
import { Command } from 'commander';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { addRemoteFlags, remoteCommand } from '../../main/cli/remote-flags';
import { FrameWriter, readFrames } from '../../main/remote/frames';
import { Link } from '../../main/remote/link';
import { commandFor } from '../../main/remote/remote';

function framesOf(payloads: readonly Uint8Array[]): Uint8Array[] {
  const frames: Uint8Array[] = [];
  const writer = new FrameWriter((bytes) => frames.push(bytes));
  for (const payload of payloads) writer.writeData(1, payload);
  return frames;
}

test('frames arrive whole, however they are cut and whatever is printed between them', () => {
  const part = fc.tuple(fc.uint8Array({ minLength: 1 }), fc.string({ unit: 'binary' }));
  fc.assert(
    fc.property(fc.array(part), fc.integer({ min: 1, max: 60 }), (parts, size) => {
      const sent = parts.map(([payload]) => payload);
      const bytes = Buffer.concat(
        framesOf(sent).flatMap((f, at) => [Buffer.from(parts[at][1]), f]),
      );
      const got: Uint8Array[] = [];
      const read = readFrames(({ payload }) => got.push(Uint8Array.from(payload)));
      for (let at = 0; at < bytes.length; at += size) read(bytes.subarray(at, at + size));
      expect(got).toEqual(sent);
    }),
  );
});

test('a damaged frame is never passed over in silence', () => {
  const frames = framesOf([Uint8Array.of(1), Uint8Array.of(2)]);
  frames[0][frames[0].length - 1] ^= 1;
  expect(() => readFrames(() => {})(Buffer.concat(frames))).toThrow('damaged');
});

test('an idle peer is not silent, and one that is cut off is after 30 s', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const [there, back, onSilence] = [new PassThrough(), new PassThrough(), vi.fn()];
  new Link(back, there, { onMessage() {}, onSilence });
  new Link(there, back, { onMessage() {}, onSilence() {} }).send({});
  const pass = async (seconds: number) => {
    for (let second = 0; second < seconds; second++) {
      await new Promise(setImmediate);
      vi.advanceTimersByTime(1000);
    }
  };
  await pass(100);
  back.pause();
  await pass(28);
  expect(onSilence).not.toHaveBeenCalled();
  await pass(3);
  expect(onSilence).toHaveBeenCalledOnce();
});

test.for(['-v', '-oProxyCommand=x', 'a@-oX', 'ssh://-oX', 'a b', 'a;b', '$(x)', '`x`', 'a\nb', ''])(
  '%j is not given to ssh as a host',
  (ssh) => expect(() => commandFor({ ssh }, true)).toThrow('is not a host'),
);

test.for(['web-1.example', 'me@corp@web', 'ssh://me@web:2222', '::1', 'ssh://[::1]:22'])(
  '%j is given to ssh after the end of its options',
  (ssh) => expect(commandFor({ ssh }, true).slice(-3, -1)).toEqual(['--', ssh]),
);

test('a flag that is added later passes to the far side as it was typed', () => {
  const command = new Command('attach')
    .argument('<pid>')
    .option('-s, --slow <ms>', '', (text) => ({ ms: parseFloat(text) }))
    .option('--no-colour')
    .option('--unused <n>', '', '3')
    .option('-o, --output <file>');
  addRemoteFlags(command).parse('-s 5ms 42 --ssh web --no-colour -o x -s -1'.split(' '), {
    from: 'user',
  });
  expect(remoteCommand(command)?.args().join(' ')).toBe(
    'attach --slow=5ms --no-colour --slow=-1 -- 42',
  );
});
