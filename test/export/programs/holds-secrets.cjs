// Holds a secret in every place that it can. Each is read from the environment, and names its place.
const { execFileSync, execSync, fork, spawn } = require('node:child_process');
const { once, EventEmitter } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const http2 = require('node:http2');
const net = require('node:net');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');

const secret = (place) => `${process.env.SECRET}${place}`;
const BUSY = 'for (const end = Date.now() + 30; Date.now() < end; );';
const inline = (place) => `const key = "${secret(place)}"; setTimeout(() => { ${BUSY} }, 5)`;
const path = (place) =>
  `/reset/${secret(`${place}Token`)};jsessionid=${secret(`${place}Param`)}?k=${secret(`${place}Query`)}`;
const listen = async (server) => (
  await once(server.listen(0, '127.0.0.1'), 'listening'),
  server.address().port
);

async function network() {
  const server = http.createServer((request, response) =>
    request
      .resume()
      .on('end', () =>
        setTimeout(
          () => response.setHeader('set-cookie', secret('Cookie')).end(secret('Answer')),
          20,
        ),
      ),
  );
  const port = await listen(server);
  const headers = { authorization: secret('Header') };
  const options = { host: '127.0.0.1', port, headers, agent: false, auth: `u:${secret('Auth')}` };
  const [response] = await once(http.get({ ...options, path: path('Http') }), 'response');
  await once(response.resume(), 'end');
  const [proxied] = await once(
    http.get({ ...options, path: `http://u:${secret('Proxy')}@127.0.0.1:${port}/a` }),
    'response',
  );
  await once(proxied.resume(), 'end');
  await (
    await fetch(`http://127.0.0.1:${port}${path('Fetch')}#${secret('Hash')}`, {
      method: 'POST',
      body: secret('Body'),
      headers,
    })
  ).text();
  const socket = net.connect(port, '127.0.0.1');
  await once(socket.end(`${secret('Garbage')} / HTTP/1.1\r\n\r\n`).resume(), 'close');
  server.close();

  const second = http2.createServer((_, answer) => setTimeout(() => answer.end(), 10));
  const client = http2.connect(`http://u:${secret('Authority')}@127.0.0.1:${await listen(second)}`);
  await once(
    client
      .request({ ':path': path('Http2') })
      .end()
      .resume(),
    'end',
  );
  client.close();
  second.close();
}

async function children() {
  const node = process.execPath;
  execFileSync(node, ['-e', inline('Eval'), `postgres://u:${secret('EvalArgument')}@db`]);
  execFileSync(node, ['-p', `"${secret('Print')}".length`, secret('PrintArgument')]);
  execFileSync(node, ['-', secret('StdinArgument')], { input: inline('Stdin') });
  execFileSync(node, [`--title=${secret('TitleFlag')}`, '-e', '1']);
  execSync(`PASSWORD=${secret('ShellVariable')} sleep 0.02 # ${secret('Shell')}`);
  await once(spawn(`KEY=${secret('SpawnedShell')} sleep 0.15`, { shell: true }), 'exit');
  await once(
    fork(__filename, [secret('ForkArgument')], { env: { ...process.env, CHILD: secret('Env') } }),
    'exit',
  );
  await once(
    new Worker(inline('WorkerSource'), {
      eval: true,
      argv: [secret('WorkerArgument')],
      workerData: secret('WorkerData'),
    }),
    'exit',
  );
  await once(new Worker(new URL(`data:text/javascript,${inline('WorkerUrl')}`)), 'exit');
  await once(
    new Worker(`throw new Error("${secret('WorkerError')}")`, { eval: true }),
    'exit',
  ).catch(() => {});
}

async function code() {
  await import(
    `data:text/javascript,${inline('DataModule')}; await new Promise((done) => setTimeout(done, 10))`
  );
  const file = join(process.cwd(), 'module.mjs');
  fs.writeFileSync(file, `${BUSY} await new Promise((done) => setTimeout(done, 10));`);
  await import(`file://${file}?token=${secret('ModuleQuery')}#${secret('ModuleHash')}`);
  eval(inline('Evaluated'));
  new Function(inline('Function'))();
  await fs.promises.writeFile(secret('FileName'), secret('FileContent'));
  fs.readFileSync(secret('FileName'));
  await fs.promises.readFile(secret('MissingFile')).catch(() => {});
  const emitter = new EventEmitter();
  setTimeout((value) => emitter.emit(secret('EventName'), value), 5, secret('TimerArgument'));
  await once(emitter, secret('EventName'));
  process.once('unhandledRejection', () => {});
  Promise.reject(new Error(secret('Rejection')));
  await sleep(60, secret('Resolved'));
}

if (process.env.CHILD) process.title = `app --key ${secret('Title')}`;
else
  network()
    .then(children)
    .then(code)
    .then(() => console.log('done'));
