/** What `weft doctor` does on Windows and macOS, where the reasons and cures are not Linux's. */
import { tryPort } from '../attach/portable/ports';
import { attachesPortably, systemName } from '../attach/portable/process-table';

export function whyNotOthers(): string {
  return `on ${systemName()}, Weft attaches only to your own processes; for a container, use --via "docker exec -i NAME"`;
}

/** There Weft cannot move an inspector whose usual port is taken, so a trial gets a port of its own. */
export async function trialNodeFlags(): Promise<string[]> {
  return attachesPortably() ? [`--inspect-port=${await tryPort(0)}`] : [];
}
