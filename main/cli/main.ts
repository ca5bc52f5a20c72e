#!/usr/bin/env node
/**
 * Merely parsing all of Weft takes about as long as starting Node, and a program that is to be
 * recorded would wait for that. So a plain `record` has a small bundle of its own.
 */
const [command, ...args] = process.argv.slice(2);
const needsMore = args.some((arg) => /^--(open|ssh|via)\b/.test(arg));

void (command === 'record' && !needsMore ? import('./record-only') : import('./all-commands'));
