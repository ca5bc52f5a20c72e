import { FILE_HEADER_BYTES, isWeftFile } from '../format/chunks';
import { TraceReplay } from '../model/replay/trace-replay';
import { UserError } from '../user-error';
import type { Importer } from './importer';

export const weftFile: Importer = {
  matches: isWeftFile,
  async read({ head, chunks }, fileBytes) {
    if (head.length < FILE_HEADER_BYTES) throw new UserError('it is too short to be a trace');
    const replay = new TraceReplay(fileBytes);
    for await (const bytes of chunks) replay.push(bytes);
    return replay.finish();
  },
};
