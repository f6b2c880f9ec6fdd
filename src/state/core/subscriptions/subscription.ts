import { attachId, type ParsedEvent, SharedEvent, type WithId } from '../../../router/events.ts'
import { currentPuller, OPEN, type Opened, type Puller, type Resumable } from '../../../router/source.ts'
import type { Definition } from '../definition.ts'
import type { Address } from '../platform.ts'
import { currentPlatform } from '../registry.ts'
import type { Read } from '../snapshot.ts'
import { LogReader } from './log-reader.ts'
import type { Reader, SocketObjectScope } from './reader.ts'

/** The options of a subscription, such as where it starts. */
export interface SubscribeOptions {
  /** Starts after this event. Default: where the stream that returns it left off, else at the next event. */
  lastEventId?: string | undefined
  /** Where there is no event to start after, starts with up to this many of those that are stored. */
  last?: number | undefined
  /** Ends the iteration. Pass the call's own where a generator reads the subscription after an `await`. */
  signal?: AbortSignal | undefined
  /** Default: that of the call that reads it. Code outside any call passes it, except on Cloudflare. */
  env?: unknown
}

/**
 * The events of one topic key. Return it from a stream's handler, or read it with `for await`. Only one that is returned
 * as it is lets its socket object hibernate.
 */
export interface Subscription<Event> extends AsyncIterable<Event> {
  /** The id of the event that `for await` last gave, for `withId`. */
  readonly lastEventId: string | undefined
  /** Keeps the events that pass, with their ids. */
  filter<Kept extends Event>(test: (event: Event) => event is Kept): Subscription<Kept>
  filter(test: (event: Event) => unknown): Subscription<Event>
  /** Changes each event, and keeps its id. */
  map<Mapped>(change: (event: Event) => Mapped | Promise<Mapped>): Subscription<Mapped>
}

const DROPPED = Symbol()
const DONE: IteratorReturnResult<undefined> = { done: true, value: undefined }

export interface Source extends SubscribeOptions {
  topic: Address
  parse(body: string): unknown
  readerOf(env: unknown, topic: Address): Reader
  /** The filters and maps, in order. Each may return `DROPPED`. */
  steps: ((event: unknown) => unknown)[]
}

/** The subscribers in one socket object are offered the same entries. */
const shared = /* @__PURE__ */ new WeakMap<object, SharedEvent>()

/** A reader's events with their ids, as a stream sends them. */
export function eventsOf(
  reader: Reader,
  { parse, steps, signal }: Pick<Source, 'parse' | 'steps' | 'signal'>,
): Required<Omit<AsyncIterator<WithId>, 'throw'>> {
  async function close(): Promise<IteratorReturnResult<undefined>> {
    signal?.removeEventListener('abort', close)
    await reader.close()
    return DONE
  }
  if (signal?.aborted) void close()
  else signal?.addEventListener('abort', close)

  function asItIs(entry: Read | undefined): IteratorResult<WithId> {
    if (!entry) return DONE
    if (!shared.has(entry)) shared.set(entry, new SharedEvent(entry[1], parse, `${entry[0]}`))
    return { done: false, value: shared.get(entry) as SharedEvent }
  }

  /** Gives nothing for an event that is dropped. Apart from `next`, which would hold that event while it waits. */
  async function throughSteps(entry: Read | undefined): Promise<IteratorResult<ParsedEvent> | undefined> {
    if (!entry) return DONE
    let event = parse(entry[1])
    for (const step of steps) if (event !== DROPPED) event = await step(event)
    return event === DROPPED ? undefined : { done: false, value: { ...attachId(event, `${entry[0]}`), json: entry[1] } }
  }

  return {
    return: close,
    async next() {
      try {
        if (!steps.length) return asItIs(await reader.next())
        for (;;) {
          const result = await reader.next().then(throughSteps)
          if (result) return result
        }
      } catch (error) {
        await close()
        throw error
      }
    },
  }
}

export function subscribe(
  definition: Definition,
  key: string,
  options: SubscribeOptions = {},
  readerOf: Source['readerOf'] = (env, topic) => new LogReader(env, topic, definition.snapshot),
): Subscription<unknown> {
  const { last = 0 } = options
  if (typeof last !== 'number' || !(last >= 0) || last % 1 > 0) throw new TypeError('last is a whole number, 0 or more')
  return new TopicSubscription({
    ...options,
    topic: definition.addressOf(key),
    parse: definition.parse,
    readerOf,
    steps: [],
  }) as never
}

const envOf = (source: Source, ofStream: unknown): unknown => source.env ?? ofStream ?? currentPlatform().currentEnv()

class TopicSubscription implements Resumable {
  lastEventId: string | undefined
  readonly #source: Source

  constructor(source: Source) {
    this.#source = source
    this.lastEventId = source.lastEventId
  }

  filter(test: (event: unknown) => unknown): TopicSubscription {
    return this.map(async (event) => ((await test(event)) ? event : DROPPED))
  }

  map(change: (event: unknown) => unknown): TopicSubscription {
    return new TopicSubscription({ ...this.#source, steps: [...this.#source.steps, change] })
  }

  async [OPEN]({ lastEventId, env, host }: Puller): Promise<Opened> {
    const source = this.#source
    const reader = source.readerOf(envOf(source, env), source.topic)
    // A resuming client is further on than the place at which the handler first started it.
    const cursor = await reader.open(
      lastEventId ?? source.lastEventId,
      source.last,
      host as SocketObjectScope | undefined,
    )
    const address = source.steps.length ? undefined : reader.position
    return { cursor, events: eventsOf(reader, source), address }
  }

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    const puller = currentPuller()
    const reader = this.#source.readerOf(envOf(this.#source, puller?.env), this.#source.topic)
    const opened = reader.open(this.lastEventId, this.#source.last, puller?.host as SocketObjectScope | undefined)
    // A handler that hands the call's `lastEventId` to its subscription resumes from the topic's ids.
    const leads = 'lastEventId' in this.#source && !this.lastEventId && !puller?.lastEventId
    puller?.startAfter(opened.then((cursor) => (leads ? cursor : undefined)))
    const events = eventsOf(reader, this.#source)
    let watched: AbortSignal | undefined
    const close = async (): Promise<IteratorReturnResult<undefined>> => {
      watched?.removeEventListener('abort', close)
      await events.return()
      return DONE
    }
    /** Each `next` waits for the one before. */
    let turn: Promise<unknown> = opened
    turn.catch(() => {})

    return {
      next: () => {
        watched ??= (puller ?? currentPuller())?.signal
        if (watched?.aborted) void close()
        else watched?.addEventListener('abort', close)
        const result = turn
          .then(async () => {
            const { done, value } = await events.next()
            if (done) return close()
            this.lastEventId = value.id
            return { done: false, value: value.event }
          })
          .catch((error) => close().then(() => Promise.reject(error)))
        // Not the result itself, which would stay until the next read.
        turn = result.then(() => {})
        turn.catch(() => {})
        return result
      },
      return: close,
    }
  }
}
