/** The files in ../shared/traces. They are named here so that, without them, each test shows as skipped. */

/** Those that expected.json has counts for. */
export const COUNTED = [
  'catapult/fuchsia_trace.json.gz',
  'catapult/main_thread_has_unclosed_slices.json',
  'catapult/simple_trace.json',
  'firefox-profiler/test.chrome-unchunked.json',
  'generated/clang19-time-trace.json',
  'generated/cmake-profile.json',
  'generated/node-trace-cut.log',
  'generated/node-trace.log',
  'generated/tsc-interrupted.json',
  'generated/tsc-trace.json',
  'perfetto/flow_events_json_v2.json',
  'py-spy/chrometrace-0.4.2.json',
  'pytorch-hta/cuda-alexnet.json.gz',
  'pytorch-hta/rocm-mi250.json.gz',
  'speedscope/chrome116-devtools.json',
  'speedscope/chrome65-timeline.json',
  'speedscope/multi-thread-with-samples.json',
  'speedscope/simple-partial-trailing-comma.json',
  'speedscope/too-many-end-events.json',
  'viztracer/async_simple.json',
  'viztracer/logging_integration.json',
  'viztracer/vdb_basic.json',
];

export const REAL_TRACE_NAMES = [
  ...COUNTED,
  'generated/chromium-startup.pftrace',
  'generated/node-sort.cpuprofile',
  'perfetto-mcp-rs/basic.perfetto-trace',
  'py-spy/py-spy-0.4.2.speedscope.json',
  'qmljulia/no-events.pftrace',
  'speedscope/legacy-head.cpuprofile',
  'speedscope/simple.speedscope.json',
];
