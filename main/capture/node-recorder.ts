// The recorder behind the API's `start`. It answers in lines of JSON, and stops when its input ends.
import { messageOf } from '../../core/user-error';
import { Recording } from './recording';

const answer = (value: object): void => console.log(JSON.stringify(value));

async function record(): Promise<void> {
  const recording = new Recording(JSON.parse(process.argv[2]));
  process.stdin.on('close', () => void recording.stop()).resume();
  process.on('SIGTERM', () => void recording.stop());
  answer({ folder: recording.folder });
  const { path, durationMs, droppedEvents, failure } = await recording.saved;
  answer(failure ? { error: failure } : { path, durationMs, droppedEvents });
}

record()
  .catch((error) => answer({ error: messageOf(error) }))
  .finally(() => process.stdin.destroy());
