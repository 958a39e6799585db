/**
 * The errors that go to clients. In this folder the wording is production's, as recorded, unless a
 * comment says "emulator" (Google's emulator says so; production's text is unknown) or "ours".
 */

export const Code = {
  OK: 0,
  CANCELLED: 1,
  UNKNOWN: 2,
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  ALREADY_EXISTS: 6,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  ABORTED: 10,
  OUT_OF_RANGE: 11,
  UNIMPLEMENTED: 12,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  DATA_LOSS: 15,
  UNAUTHENTICATED: 16,
} as const;

export type CodeName = keyof typeof Code;

const isCodeName = (name: string): name is CodeName => name in Code;

/** In the order of their numbers, from 1. */
export const ERROR_NAMES = Object.keys(Code).filter(isCodeName).slice(1);

export class FirestoreError extends Error {
  override readonly name = 'FirestoreError';

  constructor(
    readonly status: CodeName,
    message: string,
    /** Encoded messages, for google.rpc.Status. */
    readonly details: readonly { readonly typeUrl: string; readonly value: Uint8Array }[] = [],
  ) {
    super(message);
  }

  /** After `jest.resetModules()`, what is loaded lazily brings a second copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== FirestoreError) return super[Symbol.hasInstance](value);
    return value instanceof Error && value.name === 'FirestoreError';
  }

  get code(): number {
    return Code[this.status];
  }
}

export const invalid = (message: string): FirestoreError =>
  new FirestoreError('INVALID_ARGUMENT', message);

export const failedPrecondition = (message: string): FirestoreError =>
  new FirestoreError('FAILED_PRECONDITION', message);

/** Ours. */
export const unsupported = (feature: string): FirestoreError =>
  new FirestoreError('UNIMPLEMENTED', `embedded-firestore does not support ${feature}.`);

export const messageOf = (thrown: unknown): string =>
  typeof thrown === 'object' && thrown !== null && 'message' in thrown
    ? String(thrown.message)
    : String(thrown);
