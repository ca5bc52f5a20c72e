// Calls through real drivers. Prints what each marked call took.
import { setTimeout as sleep } from 'node:timers/promises';
import Redis from 'ioredis';
import knex from 'knex';
import pg from 'pg';

const [postgresUrl, redisUrl] = process.argv.slice(2);
const measured = {};
const pool = new pg.Pool({ connectionString: postgresUrl, max: 1 });
const db = knex({ client: 'pg', connection: postgresUrl, pool: { min: 1, max: 1 } });
const redis = new Redis(redisUrl);

async function holder() {
  const client = await pool.connect();
  await client.query('select pg_sleep(0.1)'); // @held
  client.release();
}
async function waiter() {
  const client = await pool.connect(); // @connect
  client.release();
}
async function pooled() {
  const start = performance.now();
  await pool.query('select pg_sleep(0.1)'); // @pooled
  measured.pooledMs = performance.now() - start;
}
async function transact() {
  await db.transaction(async function inTransaction(work) {
    await work.raw('select pg_sleep(0.1)'); // @transaction
  });
}
async function built() {
  await db('pg_class').where('relname', 'a (name').first(); // @built
}
async function pop() {
  await redis.blpop('jobs', 0.1); // @pop
}
async function get() {
  await redis.get('key'); // @get
}
async function timed(promise) {
  await promise;
}
async function helped() {
  await timed(redis.blpop('jobs', 0.05)); // @helped
}
async function many() {
  for (let round = 0; round < 1000; round++) await db.raw('select 1'); // @many
}
async function stuck() {
  await redis.blpop('jobs', 0); // @stuck
}

await Promise.all([pool.query('select 1'), db.raw('select 1'), redis.ping()]);
await Promise.all([holder(), waiter()]);
await Promise.all([pooled(), pooled()]);
await Promise.all([transact(), sleep(20).then(built)]);
await Promise.all([pop(), get()]);
await helped();
await Promise.all([many()]);
stuck();
await sleep(400);
console.log(JSON.stringify(measured));
process.exit();
