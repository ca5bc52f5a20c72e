/** A failure that is not a fault of Weft's. Its message is one line: the cause and the way out. */
export class UserError extends Error {
  override readonly name = 'UserError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
