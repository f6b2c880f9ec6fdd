/** A failure that the user can mend. It is printed without a stack, and the command exits with 1. */
export class Failure extends Error {}

/** A command line that makes no sense. The command exits with 2. */
export class UsageFailure extends Failure {}

/** Whether an error is the user's or the system's. Anything else is a fault of ours, and keeps its stack. */
export const isMendable = (error: unknown): error is Error =>
  error instanceof Failure || !!(error as NodeJS.ErrnoException | undefined)?.syscall
