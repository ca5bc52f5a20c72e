import type { Model } from '../model/model';
import { UserError } from '../user-error';
import { HEAD_BYTES } from './bytes/unwrap';
import { ChromeJson } from './chrome/chrome-json';
import { CpuProfileJson } from './cpuprofile-json';
import { foreignJson } from './foreign';
import type { Importer } from './importer';
import type { JsonFormat, JsonFormatClass } from './json/json-format';
import { JsonReader } from './json/json-reader';
import { BAD_SYNTAX, Char, isSpace, OUT_OF_BYTES } from './json/scanner';
import { OtlpJson } from './otlp/otlp-json';
import { SpeedscopeJson } from './speedscope-json';

/** The formats whose file is an object. Chrome's is handled apart, since it may be a bare list too. */
const OBJECT_FORMATS: readonly JsonFormatClass[] = [CpuProfileJson, SpeedscopeJson, OtlpJson];

async function readObject(json: JsonReader, formats: readonly JsonFormat[]): Promise<void> {
  for await (const key of json.members()) {
    const firstElement = await json.firstElement();
    let reading: Promise<unknown> | undefined;
    for (const format of formats) reading ??= format.member(key, firstElement);
    await (reading ?? json.skip());
  }
}

const mayGoOn = (format: JsonFormat): boolean =>
  format.isRecognised && (format instanceof ChromeJson || format instanceof OtlpJson);

async function readJson(json: JsonReader, head: Uint8Array, fileBytes = 0): Promise<Model> {
  const chrome = new ChromeJson(json, fileBytes);
  const formats = [chrome, ...OBJECT_FORMATS.map((Format) => new Format(json))];
  let failure: unknown;
  let hasLeftovers: boolean | undefined;
  try {
    // Chrome traces may follow one another, as `cat` leaves them, and OTLP has one to a line.
    let byte = await json.next();
    do {
      if (byte === Char.OpenArray || chrome.isAtEvent()) await chrome.readEvents();
      else await readObject(json, formats);
      byte = await json.next();
    } while (formats.some(mayGoOn) && (byte === Char.OpenArray || byte === Char.OpenObject));
    hasLeftovers = byte !== undefined;
  } catch (error) {
    if (error !== OUT_OF_BYTES && error !== BAD_SYNTAX) throw error;
    failure = error;
  }

  const place = `byte ${chrome.isRecognised ? json.offset : (chrome.damagedAt ?? json.offset)}`;
  const format = formats.find(({ isRecognised }) => isRecognised);
  if (!format) {
    if (failure === OUT_OF_BYTES && !chrome.damagedAt) {
      throw new UserError('its JSON is cut short before the first whole event');
    }
    if (!failure && !chrome.damagedAt) throw foreignJson(head);
    throw new UserError(`it is not valid JSON at ${place}, and holds no event`);
  }

  const draft = format.toDraft();
  if (failure === OUT_OF_BYTES) {
    // If damage runs to the end of the file, the closing bracket is in it, and that has been said.
    if (!chrome.isLost)
      draft.cutShort(
        'The file ends early, without its closing bracket; every whole event was read.',
      );
  } else if (failure) {
    draft.damaged(`The JSON is damaged at ${place}; the rest of the file was skipped.`);
  } else if (hasLeftovers) {
    draft.builder.warn(`What follows the end of the trace, from ${place}, was ignored.`);
  }
  for (const sentence of json.text.repairs) draft.builder.warn(sentence);
  if (json.text.hasBareBackslashes) draft.texts.restoreBackslashes();
  return draft.finish();
}

export const jsonFile: Importer = {
  matches(head) {
    const first = head.find((byte) => !isSpace(byte));
    if (first === undefined) return head.length >= HEAD_BYTES;
    return first === Char.OpenArray || first === Char.OpenObject;
  },
  read: ({ head, chunks }, fileBytes) => readJson(new JsonReader(chunks), head, fileBytes),
};
