/** Tells waiting for something to do from waiting for something to be done. */
import { PeerKind, WaitReason } from '../../format/vocabulary';
import { isUserStack, isListening } from '../../model/call-names';
import type { Model } from '../../model/model';
import { NONE } from '../../model/table';
import { requestOf } from '../requests/owners';
import { WaitClass } from './classify';
import type { WaitFacts } from './story';

/** `Queue.join` and `Barrier.wait` expect others to get somewhere; these calls expect nothing. */
const SIGNAL_CALL = /(^|\.)(Event|Condition|\w*Queue|threading|locks|queues?)\.(wait(_for)?|get)$/;

export function isSignalCall(call: string): boolean {
  return SIGNAL_CALL.test(call);
}

const PEERS_THAT_BRING_WORK = [PeerKind.Listener, PeerKind.Client, PeerKind.Terminal];

export function isIdle(model: Model, facts: WaitFacts, call: string): boolean {
  const { actor, wait, stack, start } = facts;
  if (facts.class === WaitClass.Unasked) return true;
  if (facts.class <= WaitClass.Pool) return false;
  if (requestOf(model, actor, start) !== NONE) return false;
  if (!isUserStack(model, stack)) return true;
  if (wait !== NONE && model.waits.reason[wait] === WaitReason.Work) return true;
  if (wait !== NONE && PEERS_THAT_BRING_WORK.includes(model.waits.peerKind[wait])) return true;
  const isSignal =
    facts.class === WaitClass.Signal ||
    (facts.class === WaitClass.Sleep && facts.resource !== NONE);
  if (isSignal && (call === '' || isSignalCall(call)))
    return wait === NONE || model.waits.reason[wait] !== WaitReason.Room;
  const isChild = wait !== NONE && model.waits.peerKind[wait] === PeerKind.Child;
  return !isChild && facts.other === NONE && isListening(call);
}
