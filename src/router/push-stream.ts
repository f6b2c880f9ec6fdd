import { RpcError } from '../messages/error.ts'
import { createQueue } from '../messages/queue.ts'
import type { WithId } from './events.ts'
import { currentPuller } from './source.ts'

export interface PushControls<Event> {
  push(event: Event | WithId<Event>): void
  /** Ends the stream once what was pushed has been delivered. */
  close(): void
  /** Fails the stream once what was pushed has been delivered. */
  error(error: unknown): void
}

export interface PushOptions {
  /** How many events may wait for a slow reader before the stream fails with 507. Default 1,024. */
  maxBuffer?: number
  /** Ends the stream. Pass the call's own where a generator reads the stream after an `await`. */
  signal?: AbortSignal
}

type Cleanup = (() => unknown) | undefined

/**
 * Makes a stream from a source that calls back. `start` runs when the stream is first read, and what it returns runs
 * once, however the stream ends.
 *
 * @example
 * pushStream<number>(({ push }) => {
 *   const timer = setInterval(() => push(Date.now()), 1000)
 *   return () => clearInterval(timer)
 * })
 */
export function pushStream<Event>(
  // biome-ignore lint/suspicious/noConfusingVoidType: `start` may return nothing
  start: (controls: PushControls<Event>) => Cleanup | void | Promise<Cleanup | void>,
  { maxBuffer = 1024, signal }: PushOptions = {},
): AsyncIterableIterator<Event> {
  const queue = createQueue<Event>()
  let started: Promise<unknown> | undefined
  let cleaned: Promise<unknown> | undefined
  let watched: AbortSignal | undefined

  function end(failure?: { error: unknown }): void {
    queue.end(failure)
    watched?.removeEventListener('abort', stop)
    // In a microtask, because `start` may end the stream before it has returned its cleanup.
    cleaned ??= Promise.resolve()
      .then(() => started)
      .then((cleanup) => typeof cleanup === 'function' && cleanup())
    // The reader gets a failure of the cleanup, from `next` or `return`.
    cleaned.catch(() => {})
  }

  function stop(): void {
    queue.buffer.length = 0
    end()
  }

  const controls: PushControls<Event> = {
    push(event) {
      if (queue.buffer.length < maxBuffer) queue.push(event as Event)
      else controls.error(new RpcError(507, `The reader fell behind by more than maxBuffer (${maxBuffer}) events`))
    },
    close: () => end(),
    error: (error) => end({ error }),
  }

  return {
    [Symbol.asyncIterator]() {
      return this
    },
    async next() {
      if (!watched && !cleaned) {
        watched = signal ?? currentPuller()?.signal
        if (watched?.aborted) stop()
        else watched?.addEventListener('abort', stop)
      }
      if (!cleaned) started ??= (async () => start(controls))().catch(controls.error)
      const result = await queue.next()
      if (result.done) await cleaned
      return result
    },
    async return() {
      stop()
      await cleaned
      return { done: true, value: undefined }
    },
  }
}
