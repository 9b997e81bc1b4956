/** The pod's frames and messages. Every layout comes from the tables that Python generates. */
import { PROTOCOL } from "../tables.js";

/** @typedef {Record<string, any>} Values */
/** @typedef {Values & { name: string, frame: Uint8Array<ArrayBuffer>, items: Values[] }} Message */

const { version: VERSION, end: END, escapes: ESCAPES, max_body: MAX_BODY } = PROTOCOL;
const [BYTES, TEXT] = [-1, -2];
const ESCAPE = ESCAPES[0][0];
const ESCAPED = new Map(ESCAPES);
const PLAIN = new Map(ESCAPES.map(([plain, code]) => [code, plain]));
const MAX_FRAME = 2 * (MAX_BODY + 6);
const BY_TYPE = new Map(
  Object.entries(PROTOCOL.messages).map(([name, m]) => [m.type, { name, ...m }]),
);
const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

const CRC_STEPS = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

/** @param {Iterable<number>} bytes */
function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) crc = CRC_STEPS[(crc ^ byte) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** An intact frame that only a later release can read. */
class NewerVersionError extends Error {
  message = "This pod or log is newer than the app. Update the app.";
}

/** Whether a message is part of a run's log. @param {Message} message */
export function isRecord(message) {
  return message.type < PROTOCOL.first_command;
}

/**
 * Fields are up to 40 bits wide, so they are multiplied and divided, never shifted.
 * @param {Field[]} fields @param {Values} values @param {number[]} out
 */
function pack(fields, values, out) {
  let at = out.length * 8;
  for (const [name, bits, shift = 0, bias = 0] of fields) {
    if (bits < 0) {
      const data =
        bits === TEXT ? new TextEncoder().encode(values[name] ?? "") : (values[name] ?? []);
      at = out.push(data.length & 255, data.length >> 8, ...data) * 8;
      continue;
    }
    const stored = Math.floor(((values[name] ?? 0) - bias) / 2 ** shift);
    let rest = Math.min(Math.max(stored, 0), 2 ** bits - 1);
    for (let bit = 0; bit < bits; bit++, at++, rest = Math.floor(rest / 2)) {
      out[at >> 3] |= (rest % 2) << (at & 7);
    }
  }
}

/** A field too wide to shift. @param {number} value @param {number} skip @param {number} bits */
function wide(value, skip, bits) {
  return Math.floor(value / 2 ** skip) % 2 ** bits;
}

/**
 * @param {Field[]} fields @param {Uint8Array} data @param {number} offset @param {Values} values
 * @returns {number} the offset after the fields, or 0 if the data is short or its text is not UTF-8
 */
function unpack(fields, data, offset, values) {
  let at = offset * 8;
  for (const [name, bits, shift = 0, bias = 0] of fields) {
    if (bits < 0) {
      const start = ((at + 7) >> 3) + 2;
      const end = start + (data[start - 2] | (data[start - 1] << 8));
      const bytes = data.subarray(start, end);
      try {
        values[name] = bits === BYTES ? bytes : UTF8.decode(bytes);
      } catch {
        return 0;
      }
      at = end * 8;
    } else {
      let value = 0;
      for (let i = (at + bits - 1) >> 3; i >= at >> 3; i--) value = value * 256 + data[i];
      values[name] =
        bias +
        (1 << shift) *
          (bits < 24 ? (value >> (at & 7)) & ((1 << bits) - 1) : wide(value, at & 7, bits));
      at += bits;
    }
    if (at > data.length * 8) return 0;
  }
  return (at + 7) >> 3;
}

/** A message's whole frame. A field that is left out is zero. @param {string} name @param {Values} values */
export function encode(name, values = {}) {
  const { type, fields, added, item } = PROTOCOL.messages[name];
  const data = [VERSION, type];
  pack(fields, values, data);
  for (const field of added) if (field[0] in values) pack([field], values, data);
  for (const entry of values.items ?? []) pack(item ?? [], entry, data);
  const crc = crc32(data);
  data.push(...[0, 8, 16, 24].map((shift) => (crc >>> shift) & 255));
  const escaped = data.flatMap((byte) => (ESCAPED.has(byte) ? [ESCAPE, ESCAPED.get(byte)] : byte));
  return Uint8Array.from([END, ...escaped, END]);
}

/** @param {number[]} inner what lay between two delimiters @returns {Message | null} */
function decode(inner) {
  const bytes = [];
  for (let i = 0; i < inner.length; i++) {
    const plain = inner[i] === ESCAPE ? PLAIN.get(inner[i + 1]) : undefined;
    bytes.push(plain ?? inner[i]);
    if (plain !== undefined) i++;
  }
  if (bytes.length < 6 || bytes.length > MAX_BODY + 6) return null;
  const crc = bytes.splice(-4).reduceRight((sum, byte) => sum * 256 + byte, 0);
  if (crc !== crc32(bytes)) return null;
  if (bytes[0] > VERSION) throw new NewerVersionError();
  if (bytes[0] < VERSION) return null;

  const [data, type] = [new Uint8Array(bytes), bytes[1]];
  const known = BY_TYPE.get(type);
  const fields = known?.fields ?? (type < PROTOCOL.first_command ? PROTOCOL.record : []);
  /** @type {Message} */
  const message = {
    name: known?.name ?? "",
    type,
    frame: new Uint8Array([END].concat(inner, END)),
    items: [],
  };
  let offset = unpack(fields, data, 2, message);
  for (const field of known?.added ?? []) {
    if (offset && offset < data.length) offset = unpack([field], data, offset, message);
  }
  if (!offset) return null;
  while (known?.item && offset && offset < data.length) {
    const item = {};
    offset = unpack(known.item, data, offset, item);
    if (offset) message.items.push(item);
  }
  return message;
}

/** Bytes in, in pieces of any size; messages out. It holds one frame at most. */
export class Decoder {
  damaged = 0;
  /** @type {number[]} */
  #open = [];

  /** @param {Uint8Array} bytes */
  feed(bytes) {
    const messages = [];
    for (const byte of bytes) {
      if (byte !== END) {
        if (this.#open.length <= MAX_FRAME) this.#open.push(byte);
      } else if (this.#open.length) {
        const message = decode(this.#open.splice(0));
        if (message) messages.push(message);
        else this.damaged++;
      }
    }
    return messages;
  }
}
