/** Writes Perfetto packets with protobufjs, from a schema that shares nothing with the importer's. */
import protobuf from 'protobufjs';

const SCHEMA = `
  syntax = "proto2";
  message Trace { repeated Packet packet = 1; }
  message Packet {
    optional bytes ftrace = 1; optional Snapshot snapshot = 6; optional uint64 time = 8;
    optional uint32 sequence = 10; optional Event event = 11; optional Interned interned = 12;
    optional uint32 flags = 13; optional bool dropped = 42; optional Thread thread = 44;
    optional bytes compressed = 50; optional uint32 clock = 58; optional Defaults defaults = 59;
    optional Track track = 60;
  }
  message Snapshot { repeated Clock clocks = 1; optional uint32 primary = 2; }
  message Clock {
    optional uint32 id = 1; optional uint64 time = 2; optional bool incremental = 3; optional uint64 unit = 4;
  }
  message Defaults { optional uint32 clock = 58; optional Event event = 11; }
  message Text { optional uint64 iid = 1; optional string text = 2; }
  message Interned { repeated Text categories = 1; repeated Text names = 2; repeated Text keys = 3; }
  message Process {
    optional int32 pid = 1; repeated string commandLine = 2; optional string name = 6;
    repeated string labels = 8;
  }
  message ChromeProcess { optional int32 type = 1; }
  message Thread {
    optional int32 pid = 1; optional int64 tid = 2; optional string name = 5; optional int64 referenceUs = 6;
  }
  message Counter { optional uint32 type = 1; optional int64 multiplier = 4; optional bool incremental = 5; }
  message Track {
    optional uint64 uuid = 1; optional string name = 2; optional Process process = 3;
    optional Thread thread = 4; optional uint64 parent = 5; optional ChromeProcess chrome = 6;
    optional Counter counter = 8;
  }
  message Annotation {
    optional uint64 keyIid = 1; optional bool bool = 2; optional int64 int = 4; optional string string = 6;
    optional string json = 9; optional string key = 10; repeated Annotation entries = 11;
    repeated Annotation elements = 12;
  }
  message Legacy {
    optional int32 phase = 2; optional int64 durationUs = 3; optional uint64 id = 6;
    optional uint64 bindId = 8; optional int32 flowDirection = 13;
  }
  message Event {
    optional int64 deltaUs = 1; repeated Annotation annotations = 4; optional Legacy legacy = 6;
    optional uint32 type = 9; optional uint64 nameIid = 10; optional uint64 track = 11;
    repeated int64 extraValues = 12 [packed = true]; optional string name = 23; optional int64 value = 30;
    optional int64 absoluteUs = 16; repeated uint64 extraTracks = 31; optional double doubleValue = 44;
    repeated fixed64 flows = 47; repeated fixed64 endingFlows = 48;
  }`;

export const Trace = protobuf.parse(SCHEMA).root.lookupType('Trace');
export const [BEGIN, END, INSTANT, COUNTER] = [1, 2, 3, 4];

export function packets(...list: object[]): Buffer {
  return Buffer.from(Trace.encode(Trace.fromObject({ packet: list })).finish());
}

/** Two that a double cannot tell apart. */
const [MAIN, WORKER] = ['18446744073709551614', '18446744073709551615'];

/** As Chromium writes: interned names, a default track, and a clock that counts on in microseconds. */
export const CHROMIUM_LIKE = [
  {
    snapshot: {
      clocks: [
        { id: 6, time: 9e9 },
        { id: 3, time: 7e9 },
      ],
      primary: 6,
    },
  },
  { track: { uuid: MAIN, thread: { pid: 1, tid: 1, name: 'main' } } },
  { track: { uuid: 5, parent: MAIN, counter: { type: 1, multiplier: 1000, incremental: true } } },
  {
    sequence: 2,
    flags: 1,
    dropped: true,
    defaults: { clock: 64, event: { track: MAIN, extraTracks: [5] } },
    snapshot: {
      clocks: [
        { id: 3, time: 7e9 },
        { id: 64, time: 40, incremental: true, unit: 1000 },
      ],
    },
  },
  {
    sequence: 2,
    flags: 2,
    time: 0,
    interned: { names: [{ iid: 1, text: 'task' }], keys: [{ iid: 1, text: 'depth' }] },
    event: {
      type: BEGIN,
      nameIid: 1,
      flows: [MAIN],
      extraValues: [100],
      annotations: [{ keyIid: 1, int: -3 }],
    },
  },
  { sequence: 2, flags: 2, time: 2000, event: { type: END, extraValues: [1500] } },
  {
    sequence: 2,
    flags: 2,
    time: 7.001e9,
    clock: 3,
    event: { type: INSTANT, name: 'on another clock' },
  },
  {
    sequence: 2,
    flags: 2,
    time: 1000,
    event: { type: BEGIN, nameIid: 1, track: WORKER, endingFlows: [MAIN] },
  },
  { sequence: 2, flags: 2, time: 1000, event: { type: END, track: WORKER } },
  { track: { uuid: WORKER, thread: { pid: 1, tid: 2, name: 'worker' } } },
];
