/** The hot path of a Chrome trace: one event from bytes to fields, with no object or string made. */
import type { ActorRow, ProcessRow, StringRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { FlowRole } from '../draft/flow-points';
import { NS_PER_US } from '../draft/time-axis';
import type { TraceDraft } from '../draft/trace-draft';
import type { JsonReader } from '../json/json-reader';
import { LastToken } from '../json/last-token';
import { asFields, asList, asText } from '../json/loose';
import { BAD_SYNTAX, Char, isDigit } from '../json/scanner';
import { TokenCache } from '../json/token-cache';
import { type ChromeEvent, IdScope } from './chrome-event';
import { EventKeys, type Key } from './event-keys';
import { frameReference } from './stack-frames';
import { takeUnescapedName } from './unescaped-name';

/** A `pid` or `tid` that the event does not have, as opposed to an empty one. */
const MISSING = -2;

export class EventScanner implements ChromeEvent {
  phase = '';
  time = NaN;
  duration = NaN;
  threadDuration = NaN;
  name = NONE;
  category = NONE;
  stack = NONE;
  id = '';
  idScope = IdScope.Unstated;
  scope = '';
  bindId = '';
  flowRole = 0;
  bindsToEnclosing = false;
  private pid = MISSING;
  private tid = MISSING;
  private wholeUs = NaN;
  private fractionUs = 0;
  private durationUs = NaN;
  private argumentsFrom = 0;
  private argumentsTo = 0;
  private readonly names: TokenCache;
  private readonly argumentRows: TokenCache;
  private readonly keys: EventKeys;
  private readonly lastPhase: LastToken;
  private readonly lastPid: LastToken;
  private readonly lastTid: LastToken;
  private readonly lastCategory: LastToken;
  private readonly threads = new Map<number, number>();
  private lastIds = NaN;
  private lastThread = NONE;
  private isMending = false;

  constructor(
    private readonly json: JsonReader,
    private readonly draft: TraceDraft,
  ) {
    const token = (): string => json.text.ofString(json.bytes, json.from, json.to);
    this.names = new TokenCache(json, () => draft.texts.name(token()));
    this.lastPhase = new LastToken(json);
    this.lastPid = new LastToken(json);
    this.lastTid = new LastToken(json);
    this.lastCategory = new LastToken(json);
    this.keys = new EventKeys(json);
    this.argumentRows = new TokenCache(json, () => this.storeArguments());
  }

  /** As `scan`, but an event that is not JSON is read again, in case its name has bare quotes. */
  scanOrMend(): void {
    const { json } = this;
    const start = json.at;
    try {
      this.scan();
    } catch (error) {
      if (error !== BAD_SYNTAX) throw error;
      const damagedAt = json.at;
      try {
        json.at = start;
        this.isMending = true;
        this.scan();
        this.draft.repairs.add('unescapedName');
      } catch (again) {
        json.at = damagedAt;
        throw again;
      } finally {
        this.isMending = false;
      }
    }
  }

  /** Reads the value at the reader. What is not an object gives an event without a phase. */
  scan(): void {
    const { json } = this;
    this.reset();
    if (!json.take(Char.OpenObject)) return json.skipValue();
    for (let next = json.peek(); next !== Char.CloseObject;) {
      this.field(this.keys.next());
      next = json.peek();
      if (next === Char.Comma) {
        json.at++;
        next = json.peek();
      } else if (next !== Char.CloseObject) throw BAD_SYNTAX;
    }
    json.at++;
    // Metadata is at time 0 or at none, and must not choose the origin.
    if (this.phase === 'M') return;
    this.time = this.draft.axis.fromMicroseconds(this.wholeUs, this.fractionUs);
    // Rounding the end rather than the length keeps slices that end together in step.
    const startNs = this.fractionUs * NS_PER_US;
    this.duration = Math.round(startNs + this.durationUs * NS_PER_US) - Math.round(startNs);
  }

  process(): ProcessRow {
    const { cast, texts, builder } = this.draft;
    if (this.pid !== MISSING) return cast.process(texts.of(this.pid));
    return this.isInstant && builder.processes.length > 0 ? 0 : cast.process('0');
  }

  thread(): ActorRow {
    const ids = this.pid * 2 ** 26 + this.tid;
    if (ids === this.lastIds) return this.lastThread;
    const { cast, texts } = this.draft;
    if (this.tid === MISSING && this.isInstant) return cast.anyThread(this.process());
    let thread = this.threads.get(ids);
    thread ??= cast.thread(this.process(), this.tid === MISSING ? '0' : texts.of(this.tid));
    if (this.pid === MISSING || this.tid === MISSING) return thread;
    this.threads.set(ids, thread);
    this.lastIds = ids;
    return (this.lastThread = thread);
  }

  keepArguments(): StringRow {
    const { json } = this;
    if (this.argumentsTo === 0) return NONE;
    json.from = this.argumentsFrom;
    json.to = this.argumentsTo;
    if (!this.draft.texts.hasRoomForArguments) return this.draft.texts.arguments('');
    json.hashValue();
    return this.argumentRows.get();
  }

  parseArguments(): unknown {
    const { json, argumentsFrom, argumentsTo } = this;
    if (argumentsTo === 0) return undefined;
    const value = json.text.parse(json.bytes, argumentsFrom, argumentsTo);
    if (value === undefined) this.draft.repairs.add('badArguments');
    return value;
  }

  /** An instant of a whole process, or of the whole trace, need not say where it was made. */
  private get isInstant(): boolean {
    return this.phase === 'i' || this.phase === 'I';
  }

  private reset(): void {
    this.phase = this.id = this.scope = this.bindId = '';
    this.time = this.wholeUs = this.durationUs = this.threadDuration = NaN;
    this.name = this.category = this.stack = NONE;
    this.pid = this.tid = MISSING;
    this.idScope = IdScope.Unstated;
    this.fractionUs = this.flowRole = this.argumentsTo = 0;
    this.bindsToEnclosing = false;
  }

  private field(key: Key | undefined): void {
    const { json } = this;
    switch (key) {
      case 'ph':
        this.phase = this.draft.texts.of(this.likelyRow(this.lastPhase, NONE));
        break;
      case 'pid':
        this.pid = this.likelyRow(this.lastPid, MISSING);
        break;
      case 'tid':
        this.tid = this.likelyRow(this.lastTid, MISSING);
        break;
      case 'ts':
        json.scanNumber();
        this.wholeUs = json.whole;
        this.fractionUs = json.fraction;
        break;
      case 'dur':
        json.scanNumber();
        this.durationUs = json.whole + json.fraction;
        break;
      case 'name':
        if (this.isMending) this.name = this.draft.texts.name(takeUnescapedName(json));
        else this.name = json.peek() === Char.Quote ? this.names.takeString() : this.nameRow(NONE);
        break;
      case 'cat':
        this.category = this.likelyRow(this.lastCategory, NONE);
        break;
      case 'args':
        this.findArguments();
        break;
      case undefined:
        json.skipValue();
        break;
      default:
        this.rareField(key);
    }
  }

  private rareField(key: Key): void {
    const { json, draft } = this;
    if (key === 'tdur') this.threadDuration = Math.round(json.number() * NS_PER_US);
    else if (key === 'id') this.id = this.idText();
    else if (key === 'scope') this.scope = this.idText();
    else if (key === 'bind_id') this.bindId = this.idText();
    else if (key === 'bp') this.bindsToEnclosing = this.idText() === 'e';
    else if (key === 'flow_in') this.flowRole |= json.value() ? FlowRole.Receives : 0;
    else if (key === 'flow_out') this.flowRole |= json.value() ? FlowRole.Sends : 0;
    else if (key === 'sf') this.stack = frameReference(this.nameRow(NONE));
    else if (key === 'id2') this.scopedId();
    else {
      for (const frame of asList(json.value())) {
        const name = asText(frame) || asText(asFields(frame).name);
        this.stack = draft.texts.stack(draft.texts.frame(name), Math.max(NONE, this.stack));
      }
    }
  }

  private scopedId(): void {
    const { json } = this;
    if (!json.take(Char.OpenObject)) return json.skipValue();
    while (!json.take(Char.CloseObject)) {
      this.idScope = json.key() === 'global' ? IdScope.Global : IdScope.Process;
      this.id = this.idText();
      json.take(Char.Comma);
    }
  }

  /** Scans a string or a number, whose digits are its text. False for any other value. */
  private token(): boolean {
    const { json } = this;
    const byte = json.peek();
    if (byte === Char.Quote) {
      json.string();
      return true;
    }
    if (byte !== Char.Minus && !isDigit(byte)) {
      json.skipValue();
      return false;
    }
    json.scalar();
    json.dropZeroFraction();
    json.hashValue();
    return true;
  }

  private nameRow(otherwise: number): StringRow {
    return this.token() ? this.names.get() : otherwise;
  }

  /** Ids are kept as written, since a number above 2^53 would lose its last digits. */
  private idText(): string {
    const { json } = this;
    return this.token() ? json.text.ofString(json.bytes, json.from, json.to) : '';
  }

  private likelyRow(last: LastToken, otherwise: number): StringRow {
    if (last.takeAgain()) return last.answer;
    const from = this.json.at;
    const row = this.nameRow(otherwise);
    last.remember(from, row);
    return row;
  }

  private findArguments(): void {
    const { json } = this;
    const first = json.peek();
    const from = json.at;
    if (json.take(Char.OpenObject) && json.take(Char.CloseObject)) return;
    json.at = from;
    json.skipValue();
    if (first === 'n'.charCodeAt(0)) return;
    this.argumentsFrom = from;
    this.argumentsTo = json.at;
  }

  private storeArguments(): StringRow {
    const { json, draft } = this;
    const text = json.text.ofValue(json.bytes, json.from, json.to);
    if (text !== undefined)
      return draft.texts.arguments(text[0] === '{' ? text : `{"value":${text}}`);
    draft.repairs.add('badArguments');
    return NONE;
  }
}
