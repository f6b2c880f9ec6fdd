import { attach } from '../messages/bytes/attached.ts'
import { contentOf } from '../messages/bytes/detach.ts'
import type { RpcError } from '../messages/error.ts'
import { REOPEN } from '../messages/headers.ts'
import type { Hint } from '../messages/hint.ts'
import type { Message } from '../messages/message.ts'
import { createQueue } from '../messages/queue.ts'
import { hintsIn, readFailure, readJson } from '../messages/replies.ts'
import type { Call } from './call.ts'
import type { Entry } from './entries.ts'
import { attachId, hasId } from './events.ts'
import type { InnerOptions, InnerStream, Procedure } from './procedure.ts'
import { OPEN, type Opened, type Puller, type Resumable } from './source.ts'

/** Procedures that call each other without end would otherwise hold the Worker until it is killed. */
const MAX_DEPTH = 32

/** Runs a procedure of the table for the call `outer`. Params and results pass through JSON, as a client's do. */
export function callWithin(outer: Call, procedure: Procedure, params: unknown, options?: InnerOptions): unknown {
  const { name } = outer.entry.info
  const entry = outer.settings.entryFor(procedure)
  if (!entry) throw new TypeError(`${name} gave call() something that is not a procedure of its router`)
  for (const { notWithin } of entry.uses) if (notWithin) throw new TypeError(`${name} gave call() ${notWithin}`)
  if (outer.depth >= MAX_DEPTH) throw new TypeError(`${name} is ${MAX_DEPTH} calls deep: does call() go in a circle?`)
  if (entry.info.stream) return new InnerEvents(outer, entry, params, options?.lastEventId)
  return new Inner(outer, entry, params, undefined).result()
}

const readValue = (reply: Message, hints: Hint[] | undefined): unknown =>
  attach(readJson(reply, hints), reply.files ?? [])

/** One inner call, from its request to its last reply. */
class Inner {
  readonly #replies = createQueue<Message>()
  readonly #call: Call
  readonly #signal: AbortSignal
  readonly #abort = (): void => this.#stop({ error: this.#signal.reason })

  constructor(outer: Call, entry: Entry, params: unknown, lastEventId: string | undefined) {
    this.#signal = outer.signal
    this.#signal.throwIfAborted()
    const { transport, env, ctx, host } = outer.caller
    this.#call = outer.settings.runWithin(
      outer,
      entry,
      { ...contentOf(params), credit: 1 },
      {
        transport,
        env,
        ctx,
        host,
        '~schedule': outer.caller['~schedule'],
        header: (name) => (name === 'last-event-id' ? lastEventId : outer.header(name)),
        carriesFiles: () => true,
        setCookie: (cookie) => outer.setHeader('set-cookie', cookie),
        waitUntil: (work) => outer.waitUntil(work),
        '~outOfSubrequests': () => outer.caller['~outOfSubrequests']?.(undefined),
        send: (reply) => this.#replies.push(reply),
      },
    )
    if (this.#signal.aborted) this.#abort()
    else this.#signal.addEventListener('abort', this.#abort)
  }

  /** The next reply, or nothing once it is closed. Throws a failure. */
  async #read(): Promise<Message | undefined> {
    const { value: reply } = await this.#replies.next()
    if (reply?.type === 'ES_START' || reply?.type === 'ES_EVENT') return reply
    this.#stop()
    if (reply?.type === 'FAILURE') throw this.#errorOf(reply)
    return reply
  }

  /** The word to reopen a stream is passed on as it is, so that it reaches the client. */
  #errorOf(failure: Message): RpcError | unknown {
    const cause = this.#call.thrown
    return failure.headers?.[REOPEN] ? cause : Object.assign(readFailure(failure), { cause })
  }

  #stop(failure?: { error: unknown }): void {
    this.#signal.removeEventListener('abort', this.#abort)
    this.#call.cancel()
    this.#replies.buffer.length = 0
    this.#replies.end(failure)
  }

  async result(): Promise<unknown> {
    const reply = (await this.#read()) as Message
    return reply.raw ?? readValue(reply, hintsIn(reply))
  }

  async open(): Promise<Opened> {
    const start = (await this.#read()) as Message
    const hints = hintsIn(start)
    let isFirst = true
    const events: AsyncIterator<unknown> = {
      next: () => {
        if (!isFirst) this.#call.grant(1)
        isFirst = false
        return this.#nextEvent(hints)
      },
      return: async () => {
        this.#stop()
        return { done: true, value: undefined }
      },
    }
    return { cursor: start.headers?.['event-id'], events }
  }

  async #nextEvent(hints: Hint[] | undefined): Promise<IteratorResult<unknown>> {
    const reply = await this.#read()
    if (reply?.type !== 'ES_EVENT') return { done: true, value: undefined }
    const [event, id] = [readValue(reply, hints), reply.headers?.['event-id']]
    return { done: false, value: id === undefined ? event : attachId(event, id) }
  }
}

/** Returned from a handler, it keeps its ids and resumes where the client left off. Read in a loop, it gives events. */
class InnerEvents implements Resumable, InnerStream<unknown> {
  lastEventId: string | undefined
  readonly #open: (lastEventId: string | undefined) => Promise<Opened>

  constructor(outer: Call, entry: Entry, params: unknown, lastEventId: string | undefined) {
    this.lastEventId = lastEventId
    this.#open = async (from) => new Inner(outer, entry, params, from).open()
  }

  [OPEN]({ lastEventId }: Puller): Promise<Opened> {
    return this.#open(lastEventId ?? this.lastEventId)
  }

  /** No generator, which would hold each event until the next. */
  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    let opened: Promise<Opened> | undefined
    return {
      next: async () => {
        opened ??= this.#open(this.lastEventId)
        const result = await (await opened).events.next()
        if (!hasId(result.value)) return result
        this.lastEventId = result.value.id
        return { done: false, value: result.value.event }
      },
      async return() {
        // A failure to open is for `next` to throw.
        const source = await opened?.catch(() => undefined)
        await source?.events.return?.()
        return { done: true, value: undefined }
      },
    }
  }
}
