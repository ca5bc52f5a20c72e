// A call without a time-out goes to a service that never answers.
import { UPSTREAM } from './support.mjs';

setTimeout(() => process.exit(), 1600);
await fetch(UPSTREAM); // culprit
