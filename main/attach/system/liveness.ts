import { numbersIn, PROC, readLink, readStat, readStatus } from './proc';
import { type Identity, isRunning, type Target } from './target';

/**
 * Tells whether a process still runs, given the id by which the target knows it. Agents report such
 * ids, and the target's forks bring agents of their own.
 */
export function livenessAround(target: Target): (innerPid: number) => boolean {
  const namespace = readLink(`${target.folder}/ns/pid`);
  const known = new Map<number, Identity>([[target.innerPid, target]]);

  const find = (innerPid: number): Identity | undefined => {
    const folder = (target.innerPid === target.pid ? [innerPid] : numbersIn(PROC))
      .map((pid) => `${PROC}/${pid}`)
      .find(
        (each) =>
          readLink(`${each}/ns/pid`) === namespace &&
          Number(readStatus(each)('NSpid').at(-1) ?? innerPid) === innerPid,
      );
    const stat = folder && readStat(folder);
    return stat ? { ...stat, folder } : undefined;
  };

  return (innerPid) => {
    const identity = known.get(innerPid) ?? find(innerPid);
    if (identity && isRunning(identity)) return Boolean(known.set(innerPid, identity));
    known.delete(innerPid);
    return false;
  };
}
