/** The questions that the near side may ask. */
import { listProcesses } from '../../attach/process-list';
import { FILE_AND_LINE, NOTHING, type Signatures } from '../../host/calls';
import { readSource } from '../../host/source';

export const FAR_CALLS = { processes: () => listProcesses(), readSource };

export type FarCalls = typeof FAR_CALLS;

export const FAR_SIGNATURES: Signatures<FarCalls> = {
  processes: NOTHING,
  readSource: FILE_AND_LINE,
};
