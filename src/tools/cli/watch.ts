import { setTimeout as sleep } from 'node:timers/promises'
import { isMendable, UsageFailure } from './failure.ts'

/** What a command does: it reads its input as one text, and writes its output from that. */
export interface Job {
  /** What is read, for messages. */
  source: string
  /** Milliseconds between readings. */
  interval: number
  read(): string | Promise<string>
  write(text: string): void | Promise<void>
}

export const FILE_INTERVAL = 250
/** After a failure the job runs again even on the same input, and it may be a user's slow generator. */
const RETRY_INTERVAL = 1000

/**
 * Runs a job whenever its input has changed, until the process is ended. A failure is printed once, and retried.
 * It polls, as a URL needs anyway, and so also follows editors that save by renaming and mounts that send no events.
 */
async function watch({ source, interval, read, write }: Job): Promise<never> {
  let last: { text?: string; failure?: string } = {}
  console.log(`Watching ${source}. Press Ctrl+C to stop.`)
  for (;;) {
    try {
      const text = await read()
      if (text !== last.text) await write(text)
      last = { text }
    } catch (error) {
      if (!isMendable(error) || error instanceof UsageFailure) throw error
      if (error.message !== last.failure) console.error(`edgemux: ${error.message}`)
      last = { failure: error.message }
    }
    await sleep(last.failure ? RETRY_INTERVAL : interval)
  }
}

export async function runJob(job: Job, isWatching = false): Promise<void> {
  await (isWatching ? watch(job) : job.write(await job.read()))
}
