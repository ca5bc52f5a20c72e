/**
 * The options of a test whose outcome the machine's scheduler can change, such as who wins a lock.
 * Only these are tried again, and each says why where it uses this.
 */
export const DEPENDS_ON_SCHEDULER = { retry: 2 } as const;
