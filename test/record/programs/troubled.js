// A server that does as each line of its input says, and then prints the line back.
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';

const server = createServer((request, response) => {
  const delay = Number(request.url.split('/')[2]);
  setTimeout(() => response.end(), delay);
}).listen(0, '127.0.0.1', () => console.log('ready'));

function block(ms) {
  const until = performance.now() + ms;
  while (performance.now() < until);
}

for await (const line of createInterface(process.stdin)) {
  const [what, ms] = line.split(' ');
  if (what === 'block') block(Number(ms));
  else await fetch(`http://127.0.0.1:${server.address().port}/${what}/${ms}`);
  console.log(`done ${line}`);
}
process.exit();
