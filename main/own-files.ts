/** Tells the files that Weft wrote from those that it must not replace. */
import { closeSync, openSync, readSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';
import { isWeftFile } from '../core/format/chunks';
import { isGzip } from '../core/import/bytes/gunzip';

const HEAD_BYTES = 2048;

/** How each export begins. */
const EXPORT_STARTS = [
  /^\{"traceEvents":\[\n(\{"ph":"M","pid":.*,"ts":0,"name":"\w+","cat":"__metadata"|\n?\],"displayTimeUnit":"ms","otherData":\{"exporter":"Weft")/,
  // eslint-disable-next-line no-control-regex -- the packet that opens a Perfetto export
  /^\n\x04\x68\x01\x50\x01/,
  /^\{"resourceSpans":\[(\]\}|\{"resource":\{"attributes":\[\{"key":"telemetry.sdk.name","value":\{"stringValue":"weft")/,
  /^<!doctype html>\s*<html [^>]*\bdata-export\b[^]*<title>Weft/,
  /^\xef\xbb\xbftype,pid,name,site,start_ms,/,
];

/** The start of a file, unpacked if it is gzipped. Throws if it cannot be read. */
export function headOf(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  const bytes = Buffer.alloc(HEAD_BYTES);
  let head;
  try {
    head = bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
  try {
    return isGzip(head) ? gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }) : head;
  } catch {
    return head;
  }
}

export function isRecordingFile(path: string): boolean {
  return isWeftFile(headOf(path));
}

export function isExportFile(path: string): boolean {
  const start = headOf(path).toString('latin1');
  return EXPORT_STARTS.some((pattern) => pattern.test(start));
}
