import { CONTROL } from '../messages/headers.ts'

/** An event with the id from which its stream can resume. */
export interface WithId<Event = unknown> {
  /** Keeps a plain `{ event, id }` from passing for one. */
  readonly '~withId': true
  readonly event: Event
  readonly id: string
}

/** It survives the trip from a Durable Object, as no class does. JSON has no `NaN`, so no caller's data can have it. */
const MARK = Number.NaN as never

export const hasId = (value: unknown): value is WithId => Number.isNaN((value as WithId | undefined)?.['~withId'])

/** For an id that is known to be valid. */
export const attachId = <Event>(event: Event, id: string): WithId<Event> => ({ '~withId': MARK, event, id })

/** An event that was read from `json`, which many streams may hold. */
export interface ParsedEvent extends WithId {
  readonly json: string
}

/** An event that many streams send. The first with each `response` writes it, and leaves the JSON for the others. */
export class SharedEvent implements ParsedEvent {
  readonly '~withId' = MARK
  readonly written = new Map<object, string>()
  readonly id: string
  readonly json: string
  readonly #parse: (json: string) => unknown

  constructor(json: string, parse: (json: string) => unknown, id: string) {
    this.json = json
    this.#parse = parse
    this.id = id
  }

  /** Made anew each time, so that no reader can change another's. */
  get event(): unknown {
    return this.#parse(this.json)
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
  return attachId(event, id)
}
