import { test } from 'vitest';
import { expectFaultAndCure } from './findings';

// On a saturated machine, a collection in the cured route does block the loop for long.
test('loop-blocked in node/slow-route.js', () =>
  expectFaultAndCure('node/slow-route.js', 'loop-blocked', /^GET \/report$/, /Math\.sqrt/));
