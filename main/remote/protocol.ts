/**
 * What the near side, where the user is, and the far side, where the program is, say to each other.
 * Either may be another release, so add fields and never change one without raising `PROTOCOL`.
 */
import { constants } from 'node:os';
import * as z from 'zod/mini';

export const PROTOCOL = 1;
/** The command of the far side. It takes no arguments, so no shell on the way can change any. */
export const RELAY_COMMAND = 'relay';

export enum Stream {
  Input = 1,
  Output = 2,
  Errors = 3,
  /** Frames of its own, from far/recorder-channel.ts. */
  Recorder = 4,
}

const SIGNAL = z.enum(Object.keys(constants.signals) as NodeJS.Signals[]);

export const FROM_NEAR = z.union([
  z.object({ kind: z.literal('ask'), id: z.number(), name: z.string(), args: z.unknown() }),
  z.object({
    kind: z.literal('run'),
    args: z.array(z.string()),
    /** Whether the user watches the output in a terminal. */
    isWatched: z.boolean(),
  }),
  z.object({ kind: z.literal('signal'), signal: SIGNAL }),
]);

export const FROM_FAR = z.union([
  z.object({
    kind: z.literal('hello'),
    protocol: z.number(),
    version: z.string(),
    /** The version of the traces that it writes. */
    format: z.number(),
    /** Where a flight recorder's window goes if the connection is lost. */
    rescuePath: z.string(),
  }),
  z.object({
    kind: z.literal('answer'),
    id: z.number(),
    value: z.optional(z.unknown()),
    error: z.optional(z.string()),
  }),
  z.object({
    kind: z.literal('exit'),
    status: z.nullable(z.int()),
    signal: z.catch(z.nullable(SIGNAL), null),
  }),
]);

export type NearMessage = z.infer<typeof FROM_NEAR>;
export type FarMessage = z.infer<typeof FROM_FAR>;
export type Hello = Extract<FarMessage, { kind: 'hello' }>;

/** The messages within `Stream.Recorder`. The data of a trace has its `file` for a stream. */
export const FROM_RECORDER = z.union([
  z.object({ kind: z.literal('say'), line: z.string() }),
  z.object({
    kind: z.literal('open'),
    file: z.number(),
    path: z.string(),
    /** It is a window that a trigger saved, for the next numbered file beside `path`. */
    isNumbered: z.optional(z.boolean()),
  }),
  z.object({ kind: z.literal('close'), file: z.number(), keep: z.boolean() }),
]);

export type RecorderMessage = z.infer<typeof FROM_RECORDER>;
