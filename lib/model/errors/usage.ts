/** A mistake in how the library was called. The message names the input and the fix. */
export class UsageError extends Error {
  override readonly name = 'UsageError';

  /** `code` is that of the system error behind it, such as `EADDRINUSE`. */
  constructor(
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }

  /** For the same reason as that of `FirestoreError`. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'UsageError';
  }
}

export const systemCodeOf = (thrown: unknown): string | undefined =>
  typeof thrown === 'object' && thrown !== null && 'code' in thrown
    ? String(thrown.code)
    : undefined;
