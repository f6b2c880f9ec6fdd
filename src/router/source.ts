import { isError } from '../messages/error.ts'

/** What a source of events may ask of the stream that reads it. It cannot end that stream except by ending itself. */
export interface Puller {
  readonly env: unknown
  readonly host: unknown
  readonly lastEventId: string | undefined
  /** Fires when the stream is cut short. */
  readonly signal: AbortSignal
  /**
   * Keeps the stream from starting ahead of a source that its handler reads. `opened` resolves with the id to resume
   * from, if the source knows one. The stream starts with that id only if it reads no other such source.
   */
  startAfter(opened: Promise<string | undefined>): void
}

/** The method of a source that has a position before its first event, as a topic subscription does. */
export const OPEN = Symbol.for('edgemux.open')

export interface Resumable {
  [OPEN](puller: Puller): Promise<Opened>
}

export interface Opened {
  /** The id to resume from until an event has been delivered, if the source has one. */
  cursor: string | undefined
  events: AsyncIterator<unknown>
  /** Plain data from which the host can open the source again, if the stream may outlive the host's memory. */
  address?: unknown
}

/** A source throws this to have the client reopen the stream from its last event id. */
export class Interruption extends Error {
  override name = 'EdgemuxInterruption'
}

/** One that the app asked for, so it is not reported, and its stream counts as cancelled. */
export class PlannedInterruption extends Interruption {
  /** Tells the client why. */
  readonly data: object | undefined

  constructor(message: string, data?: object) {
    super(message)
    this.data = data
  }
}

/** By its name, since the source may come from another copy of edgemux. */
export const isInterruption = (error: unknown): error is Interruption =>
  isError(error) && error.name === 'EdgemuxInterruption'

let current: Puller | undefined

/**
 * An async generator that waits in `for await` takes no `return()` until its source yields, which an idle source never
 * does. So sources ask which stream is pulling them, and end when it does.
 */
export const currentPuller = (): Puller | undefined => current

export function pull<T>(events: AsyncIterator<T>, puller: Puller): Promise<IteratorResult<T>> {
  const outer = current
  current = puller
  try {
    return events.next()
  } finally {
    current = outer
  }
}
