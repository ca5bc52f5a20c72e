/**
 * A connection, child process or worker that tasks ask things of. The agent knows no protocol. It
 * sees when something is sent, when something comes back, and which tasks that goes on to wake.
 */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorKind, Between, type PeerKind } from '../../../core/format/vocabulary';
import type { Site } from '../code/sites';
import { following } from '../following';
import { awaits } from '../loop/awaits';
import { atCallbackEnd } from '../loop/chain-owners';
import type { Link } from '../loop/links';
import { step, workingFor } from '../loop/steps';
import { type Task, taskId, taskOf } from '../loop/tasks';
import { pendingUserAwait, waitSiteOf } from '../loop/user-awaits';
import type { Wakes } from '../loop/wakes';
import { clock, type Nanoseconds, NO_TIME, now, NS_PER_MS, text, writeValue } from '../ring/stream';
import { Call } from './callback-calls';

/** A call that has had no answer for this long gets its peer now, in case none ever comes. */
const OVERDUE = 50 * NS_PER_MS;
/** The same for a call with a callback. Its line may only be known with its answer, so it waits longer. */
const HUNG = 800 * NS_PER_MS;
const MAX_QUESTIONS = 256;

export interface Address {
  readonly kind: PeerKind;
  readonly name: string;
  /** Tells connections to one peer apart: a local port, a process id or a number of the agent's. */
  readonly channel: number;
}

/** Something that was sent for a task, which then suspended at `link`. */
interface Question {
  readonly task: Task;
  readonly link: Link;
  readonly sentAt: Nanoseconds;
}

const withQuestions = new Set<Peer>();

/** One callback's worth of what came back from a peer. */
class Answer implements Wakes {
  readonly was = Between.Io;
  /** The first thing sent after it came. A pool often sends the next call in the same callback. */
  nextSentAt = NO_TIME;
  private hasWoken = false;

  constructor(
    private readonly peer: Peer,
    private readonly sentAt: Nanoseconds,
    readonly call: Call | undefined,
  ) {}

  reach(task: Task): void {
    if (task.kind === ActorKind.Callback) return;
    this.peer.write(task, this.sentAt, 0);
    if (this.hasWoken || task.family.isInternal) return;
    this.hasWoken = true;
    this.peer.firstUse ??= waitSiteOf(task);
    this.peer.sentAt = this.nextSentAt;
  }
}

export abstract class Peer {
  /** When the first thing was sent since the last answer that woke a task. */
  sentAt = NO_TIME;
  /** The first call of the user's that it answered. */
  firstUse: Site | undefined;
  private latest: Answer | undefined;
  /** The latest call, or of several that are unanswered the first. */
  private call: Call | undefined;
  private pauses = following.pauses;
  /** Tasks that may be waiting for this peer. Nothing tells which of them an answer is for. */
  private readonly questions: Question[] = [];

  /** Undefined while it is not known yet. */
  abstract address(): Address | undefined;

  /** The running code is sending something, or connecting. */
  ask(): void {
    if (!following.isOn) return;
    this.forgetIfPaused();
    const time = clock();
    if (this.sentAt === NO_TIME) this.sentAt = time;
    if (this.latest?.nextSentAt === NO_TIME) this.latest.nextSentAt = time;
    if (this.call?.answeredAt !== NO_TIME) this.call = Call.begin(this, time);
    if (this.call.request) withQuestions.add(this);
    const sender = workingFor();
    if (sender === undefined || this.questions.length >= MAX_QUESTIONS) return;
    const { made } = awaits;
    atCallbackEnd(() => this.noteQuestion(sender, made, time));
  }

  /** A callback for what the peer has sent begins. */
  answer(): Wakes {
    this.forgetAnswered();
    if (this.call) this.call.answeredAt = clock();
    return (this.latest = new Answer(this, this.sentAt, this.call));
  }

  /** The tasks that have asked, and have not moved on from the `await` that followed. */
  askers(): Task[] {
    this.forgetAnswered();
    return this.questions.map(({ task }) => taskOf(task));
  }

  write(task: Task, sentAt: Nanoseconds, accuracy: number): void {
    const address = this.address();
    if (address === undefined) return;
    const time = now();
    const kind = EventKind.Peer | accuracy | (address.kind << 8);
    writeValue(time, kind, taskId(task, time), text(address.name), address.channel, sentAt);
  }

  /** That a task waits for this peer is inferred from its having sent something just before. */
  writeOverdue(time: Nanoseconds): void {
    this.forgetAnswered();
    const unanswered = this.call?.answeredAt === NO_TIME ? this.call : undefined;
    if (this.questions.length === 0 && !unanswered?.isOfCallbacks) withQuestions.delete(this);
    if (unanswered && time - unanswered.sentAt >= HUNG) unanswered.writeOverdue();
    for (const { task: asker, sentAt } of this.questions) {
      const task = taskOf(asker);
      if (time - sentAt < OVERDUE || task.isWaitKnown || task === step.task) continue;
      if (task.isOver || !this.owesAnswer()) continue;
      task.isWaitKnown = true;
      this.write(task, this.sentAt, INFERRED);
    }
  }

  /** Once the peer has answered and nothing more was sent, its askers may wait for anything. */
  protected owesAnswer(): boolean {
    return this.latest?.nextSentAt !== NO_TIME;
  }

  /**
   * The asker is whoever awaits next in the user's code. If a library has put off the sending to a
   * later callback, it is known only if just one task awaited in the callback that made the call.
   */
  private noteQuestion(sender: Task, made: number, sentAt: Nanoseconds): void {
    const next = awaits.chains.userAwaits.find(({ order }) => order > made);
    const chain = next?.settler ?? sender.soleAwaiter;
    const task = chain && taskOf(chain);
    const link = next ?? (task && pendingUserAwait(task));
    if (!task || task.isOver || !link || this.questions.at(-1)?.link === link) return;
    task.family.hasAwaited = true;
    this.questions.push({ task, link, sentAt });
    withQuestions.add(this);
  }

  private forgetIfPaused(): void {
    if (this.pauses === following.pauses) return;
    this.pauses = following.pauses;
    this.sentAt = NO_TIME;
    this.latest = this.call = undefined;
    this.questions.length = 0;
  }

  private forgetAnswered(): void {
    this.forgetIfPaused();
    const { questions } = this;
    let kept = 0;
    for (const question of questions) if (question.link.awaited) questions[kept++] = question;
    while (questions.length > kept) questions.pop();
  }
}

/** A peer whose address is known from the start. */
export class NamedPeer extends Peer {
  constructor(private readonly known: Address) {
    super();
  }

  address(): Address {
    return this.known;
  }
}

export function writeOverduePeers(time: Nanoseconds): void {
  for (const peer of withQuestions) peer.writeOverdue(time);
}
