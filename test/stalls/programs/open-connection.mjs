// The work is done, but nobody closes the connection.
import Redis from 'ioredis';
import { REDIS } from './support.mjs';

setTimeout(() => process.exit(), 2000).unref();
const client = new Redis(REDIS); // culprit
await client.ping();
