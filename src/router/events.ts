import { CONTROL } from '../messages/headers.ts'

/** An event with the id from which its stream can resume. */
export class WithId<Event = unknown> {
  /** Keeps a plain `{ event, id }` from passing for one. */
  declare readonly '~withId': true
  readonly event: Event
  readonly id: string

  constructor(event: Event, id: string) {
    this.event = event
    this.id = id
  }
}

/**
 * Gives an event an id. After a drop the client reopens the stream, and the handler gets that id as `lastEventId`.
 *
 * @example
 * yield withId({ n }, String(n))
 */
export function withId<Event>(event: Event, id: string): WithId<Event> {
  if (typeof id !== 'string' || !id || id !== id.trim() || CONTROL.test(id)) {
    throw new TypeError('An event id is a string that is not empty, with no control character or surrounding space')
  }
  return new WithId(event, id)
}
