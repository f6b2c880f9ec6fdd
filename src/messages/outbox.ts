export const MAX_WRITE_LENGTH = 64_000

/** How many microtasks without a new message count as the end of a turn: enough for a few nested generators. */
const QUIET_MICROTASKS = 12

/** Makes a function after whose last call in a turn of the event loop `run` runs. */
export function afterTurn(run: () => void): () => void {
  let quiet = 0
  async function runWhenQuiet(): Promise<void> {
    do await 0
    while (--quiet)
    run()
  }
  return () => {
    if (!quiet) void runWhenQuiet()
    quiet = QUIET_MICROTASKS
  }
}

export interface Outbox {
  /** What waits is written at once when it is longer than this. */
  maxLength: number
  push(text: string): void
  /** Writes what is waiting now. */
  flush(): void
}

/**
 * Joins the texts that become ready in one turn of the event loop into one write, since a write costs far more than its
 * bytes. It waits on no timer. Each text counts as `overhead` characters more towards the length at which a write goes
 * at once. `write` must not throw.
 */
export function createOutbox(separator: string, write: (joined: string) => void, overhead = 0): Outbox {
  let waiting = ''
  let length = 0

  function flush(): void {
    const joined = waiting
    waiting = ''
    length = 0
    if (joined) write(joined)
  }

  const flushAfterTurn = afterTurn(flush)
  const outbox: Outbox = {
    maxLength: MAX_WRITE_LENGTH,
    flush,
    push(text) {
      waiting += waiting ? separator + text : text
      length += text.length + overhead
      if (length > outbox.maxLength) flush()
      flushAfterTurn()
    },
  }
  return outbox
}
