// Holds a secret in every place that the agent looks at. Each secret has `S3CR3T` in it.
import { execFile, execSync, fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';

const secret = 'x9S3CR3Tq7';
const spin = 'for (const until = Date.now() + 60; Date.now() < until; );';
const url = (code) => `data:text/javascript,${encodeURIComponent(`/* ${secret} */ ${code}`)}`;

await import(url(`await new Promise((done) => setTimeout(done, 1)); ${spin}`));
await import(`./square.js?token=${secret}`);
(0, eval)(
  `setImmediate(() => { ${spin} });\n//# sourceURL=https://u:${secret}@host/a.js?${secret}`,
);
await once(new Worker(new URL(url(spin)), { argv: [secret] }), 'exit');
await once(new Worker(`/* ${secret} */ ${spin}`, { eval: true, workerData: secret }), 'exit');

await promisify(execFile)(process.execPath, ['-p', `'${secret}'`, `postgres://u:${secret}@db`]);
spawnSync(process.execPath, ['--eval=1', `/${secret}`]);
spawnSync(process.execPath, ['-', secret], { input: `'${secret}'` });
spawnSync(`echo ${secret} /${secret}`, { shell: true });
execSync(`TOKEN=/${secret} true`);
await promisify(execFile)('sh', ['-c', `KEY=${secret} true`]);
await once(fork(new URL('square.js', import.meta.url), [`${secret}.js`]), 'exit');

const server = http.createServer((request, response) => response.end(secret));
await once(server.listen(0, '127.0.0.1'), 'listening');
const agent = new http.Agent({ maxSockets: 1 });
const paths = [`/a/${secret}`, `/b;jsessionid=${secret}`, `/c?${secret}`, `http://u:${secret}@h/`];
for (const path of paths) {
  const options = { port: server.address().port, host: '127.0.0.1', auth: `u:${secret}`, agent };
  const [response] = await once(http.get({ ...options, path }), 'response');
  await once(response.resume(), 'end');
}
server.close();
await Promise.resolve(`${secret}.of`).then(() => 'x9S3CR3Tq7'.concat());
throw new Error(secret);
