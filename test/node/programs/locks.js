import * as asyncMutex from 'async-mutex';
import pLimit from 'p-limit';
import PQueue from 'p-queue';
import play from './lock-scenes.cjs';

await play(asyncMutex, pLimit, PQueue);
