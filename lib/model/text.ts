/** Firestore measures and orders text by its UTF-8 bytes; JavaScript by UTF-16 units. */

const NON_ASCII = /[\u0080-\uffff]/;

/** Up to this length, a loop is quicker than a call into Node. */
const SHORT_TEXT = 24;

export function utf8Length(text: string): number {
  if (text.length > SHORT_TEXT) return Buffer.byteLength(text);
  for (let i = 0; i < text.length; i++)
    if (text.charCodeAt(i) >= 0x80) return Buffer.byteLength(text);
  return text.length;
}

export const isLongerThan = (text: string, bytes: number): boolean =>
  text.length * 3 > bytes && utf8Length(text) > bytes;

/** One character for each UTF-8 byte, so that `<` gives Firestore's order. */
export const toByteString = (text: string): string =>
  NON_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;

export const fromByteString = (bytes: string): string =>
  NON_ASCII.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;

export function compareUtf8(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const unitA = a.charCodeAt(i);
    const unitB = b.charCodeAt(i);
    if (unitA !== unitB) return rankOfUnit(unitA) - rankOfUnit(unitB);
  }
  return a.length - b.length;
}

/** A surrogate stands for a code point above every other unit. */
const rankOfUnit = (unit: number): number =>
  unit >= 0xd800 && unit <= 0xdfff ? unit + 0x10000 : unit;

/** Ids and field names of the form `__x__` belong to Firestore. */
export const isReservedName = (name: string): boolean =>
  name.length >= 4 && name.startsWith('__') && name.endsWith('__');
