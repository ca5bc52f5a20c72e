/**
 * Each thread, the tasks that ran on it, and their code. Threads and tasks have their exact time.
 * Below them come samples, which share that time out, or else the slices of the trace.
 */
import { isThread, spansDuring, stepOfThread, type Stretch } from '../../../core/analysis/queries';
import type { Milliseconds, Model } from '../../../core/model/model';
import { firstAfter } from '../../../core/model/row-index';
import type { ActorRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { labelOf } from '../../shared/label';
import type { OpenTrace } from '../open-trace';
import { familiesOf } from './families';
import { addUp, childrenMs, FlameNode, nodesFrom, OWNER_TOKEN } from './flame-tree';
import { eachNested } from './nesting';

/** How long an actor ran between two times, within the range. */
type RunningClock = (from: Milliseconds, to: Milliseconds) => Milliseconds;

function runningClock(
  model: Model,
  actor: ActorRow,
  range: Stretch,
  isKnown: boolean,
): RunningClock {
  const { start, end, state } = model.spans;
  const clip = (time: Milliseconds): Milliseconds =>
    Math.min(range.end, Math.max(range.start, time));
  // Where a trace has no states, its slices and samples are all that says what ran.
  if (!isKnown) return (from, to) => clip(to) - clip(from);
  const rows = spansDuring(model, actor, range);
  const before = new Float64Array(rows.length + 1);
  for (let at = 0; at < rows.length; at++) {
    const span = rows[at];
    before[at + 1] = before[at] + (state[span] === State.Running ? end[span] - start[span] : 0);
  }
  // Questions come nearly in time order, so the search goes on from where the last one ended.
  let at = 0;
  const ranUntil = (time: Milliseconds): Milliseconds => {
    if (at > 0 && end[rows[at - 1]] > time) at = firstAfter(rows, end, time);
    while (at < rows.length && end[rows[at]] <= time) at++;
    const isWithin = at < rows.length && state[rows[at]] === State.Running;
    return before[at] + (isWithin ? Math.max(0, time - start[rows[at]]) : 0);
  };
  return (from, to) => -ranUntil(clip(from)) + ranUntil(clip(to));
}

function addSlices(
  model: Model,
  owner: FlameNode,
  actor: ActorRow,
  range: Stretch,
  ran: RunningClock,
): void {
  const { start, end, name, stack, depth } = model.slices;
  const latestAtDepth: FlameNode[] = [];
  eachNested(model, actor, range, (slice, outer) => {
    const parent = outer === NONE ? owner : latestAtDepth[depth[outer]];
    // A negative key, so that it cannot clash with that of a thread or task.
    const node = parent.child(-2 - name[slice], labelOf(model, name[slice]));
    if (node.frame === NONE && stack[slice] !== NONE) node.frame = model.stacks.frame[stack[slice]];
    node.ms += ran(start[slice], end[slice]);
    latestAtDepth[depth[slice]] = node;
  });
}

export function runningFlame(trace: OpenTrace, range: Stretch, withLibraries: boolean): FlameNode {
  const { model } = trace;
  const { actors, holds, samples, index } = model;
  const { families, byActor } = familiesOf(model);
  const { known } = trace.pyramids.totals();
  const hasStates = known.some((ms, actor) => ms > 0 && isThread(model, actor));
  const root = new FlameNode(hasStates ? 'all running' : 'all that was recorded', OWNER_TOKEN);
  const nodeOf = (parent: FlameNode, actor: ActorRow): FlameNode =>
    parent.child(byActor[actor], families[byActor[actor]].name, OWNER_TOKEN);
  // The slices of a thread without states cover the time of its tasks too, so those stand apart.
  const homeOfTasks = (thread: ActorRow): FlameNode => {
    if (known[thread] > 0 || index.slicesByActor.count(thread) === 0) return nodeOf(root, thread);
    const name = `tasks of ${families[byActor[thread]].name}`;
    return root.child(name, name, OWNER_TOKEN);
  };
  const hasSamples = new Uint8Array(actors.length);

  for (let thread = 0; thread < actors.length; thread++) {
    if (!isThread(model, thread)) continue;
    const node = nodeOf(root, thread);
    const ran = runningClock(model, thread, range, known[thread] > 0);
    if (known[thread] > 0) node.ms += ran(range.start, range.end);
    const home = homeOfTasks(thread);
    const steps = index.stepsByThread.of(thread);
    for (let at = firstAfter(steps, holds.end, range.start); at < steps.length; at++) {
      const step = steps[at];
      if (holds.start[step] >= range.end) break;
      nodeOf(home, holds.actor[step]).ms += ran(holds.start[step], holds.end[step]);
    }
    const rows = index.samplesByThread.of(thread);
    for (let at = firstAfter(rows, samples.time, range.start); at < rows.length; at++) {
      const [time, weight, stack] = [
        samples.time[rows[at]],
        samples.weight[rows[at]],
        samples.stack[rows[at]],
      ];
      if (time - weight >= range.end) break;
      const ms = ran(time - weight, time);
      if (stack === NONE || ms <= 0) continue;
      // A step's last sample is taken at its very end, which is the next one's start.
      const step = stepOfThread(model, thread, time - 1e-6);
      const owner = step === NONE ? node : nodeOf(home, holds.actor[step]);
      owner.below(model, stack, { isSampled: true, withLibraries }).ms += ms;
      hasSamples[thread] = 1;
      if (step !== NONE) hasSamples[holds.actor[step]] = 1;
    }
  }

  for (let actor = 0; actor < actors.length; actor++) {
    if (index.slicesByActor.count(actor) === 0 || hasSamples[actor]) continue;
    if (actors.start[actor] >= range.end || actors.end[actor] <= range.start) continue;
    const isKnown = known[actor] > 0;
    // A task without states is an operation that may have spent all of its time waiting.
    if (!isKnown && !isThread(model, actor)) continue;
    const thread = actors.thread[actor];
    const parent = thread === NONE || thread === actor ? root : homeOfTasks(thread);
    addSlices(
      model,
      nodeOf(parent, actor),
      actor,
      range,
      runningClock(model, actor, range, isKnown),
    );
  }
  settle(root);
  return root;
}

/** Makes every node at least as wide as what is below it. */
function settle(root: FlameNode): void {
  const measured = [root];
  for (const node of measured)
    for (const child of node.children) if (!child.isSampled) measured.push(child);
  for (const node of measured.reverse()) {
    const sampled = node.children.filter(({ isSampled }) => isSampled);
    sampled.forEach(addUp);
    const sampledMs = sampled.reduce((sum, { ms }) => sum + ms, 0);
    const room = node.ms - (childrenMs(node) - sampledMs);
    // A sample stands for a whole interval, which may be longer than the step that it fell in.
    if (node.ms > 0 && sampledMs > room) {
      for (const each of sampled.flatMap(nodesFrom)) each.ms *= Math.max(0, room) / sampledMs;
    }
    node.ms = Math.max(node.ms, childrenMs(node));
  }
}
