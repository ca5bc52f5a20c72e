import { describe, test } from 'vitest';
import { using } from '../app/steps';
import { lacks } from '../support/needs';
import { findElectron, openInElectron } from '../support/viewer';
import { saved } from '../timeline/timeline-page';
import { followTheChain, readAComparison, readASeries, sumUpARange } from './journeys';
import { PanelsPage, SMALLEST } from './panels-page';
import { heartbeat, LATE, ON_TIME, shop } from './stories';

async function open(files: string[], args: string[] = []): Promise<PanelsPage> {
  const panels = new PanelsPage((await using(openInElectron(files, { ...SMALLEST, args }))).page);
  await panels.page.getByRole('tab').first().waitFor();
  await panels.calm();
  return panels;
}

describe.skipIf(lacks('Electron', findElectron()))('the panels in a window', () => {
  test('a chain of waits with its source, and a range', async () => {
    const panels = await open([saved(shop())]);
    await followTheChain(panels);
    await sumUpARange(panels);
  });

  test('a comparison, and a series of one of its traces', async () => {
    const panels = await open([saved(heartbeat(LATE)), saved(heartbeat(ON_TIME))], ['--compare']);
    await readAComparison(panels);
    await panels.open('Before');
    await readASeries(panels);
  });
});
