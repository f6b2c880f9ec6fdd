/** A failure that the user can mend. It is printed without a stack, and the command exits with 1. */
export class Failure extends Error {}

/** A command line that makes no sense. The command exits with 2. */
export class UsageFailure extends Failure {}

/** Text from outside, quoted so that no control character reaches a terminal or ends a line of code. */
export function quote(text: string): string {
  const spell = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  return JSON.stringify(text).replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, spell)
}

/** Whether an error is the user's or the system's. Anything else is a fault of ours, and keeps its stack. */
export const isMendable = (error: unknown): error is Error =>
  error instanceof Failure || !!(error as NodeJS.ErrnoException | undefined)?.syscall
