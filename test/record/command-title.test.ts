import { expect, test } from 'vitest';
import { titleOf } from '../../main/capture/command-title';

test.each([
  ['/usr/bin/python3 -u /srv/app.py --password x', 'python3 app.py'],
  ['python3 -m uvicorn app:api', 'python3 -m uvicorn'],
  ['python3 -c open("secret.py', 'python3'],
  ['node --require=./a.js --no-warnings server.mjs', 'node server.mjs'],
  ['npm run dev -- --token x', 'npm run dev'],
  ['npx jest --token x', 'npx jest'],
  ['npm --token=x test', 'npm'],
  ['gunicorn app:api', 'gunicorn'],
])('%s is called %s', (command, title) => expect(titleOf(command.split(' '))).toBe(title));
