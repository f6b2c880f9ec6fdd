import type { Context } from 'hono'
import { writeMessage } from '../../messages/encode.ts'
import { RpcError } from '../../messages/error.ts'
import { SEPARATOR } from '../../messages/frames.ts'
import { SINGLY } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import { createOutbox } from '../../messages/outbox.ts'
import type { Caller } from '../../router/adapter.ts'
import type { Router } from '../../router/router.ts'
import { keepAlive, waitUntil } from '../../transports/lifetime.ts'
import { Calls } from '../../transports/multiplex/calls.ts'
import { MessageReader } from '../../transports/multiplex/reader.ts'
import { BatchCookies, reachesResponse } from './cookies.ts'
import { BATCH_TYPE } from './wire.ts'

/** Compression would hold a reply back until the next. */
const HEADERS = { 'content-type': BATCH_TYPE, 'cache-control': 'no-store, no-transform' }

const encoder = /* @__PURE__ */ new TextEncoder()

/** What an adapter knows of its procedures. */
export interface Manners {
  /** Those that need a request of their own. */
  singles: ReadonlySet<string | undefined>
  /** `ctxCan` says whether one could be set through `ctx`. */
  maySetCookie(name: string, ctxCan: boolean): boolean
}

/** The calls of one request. They are read and run as a socket's are, and each reply leaves when it is ready. */
export class Batch {
  readonly #router: Router
  readonly #c: Context
  readonly #manners: Manners
  readonly #cookies: BatchCookies
  readonly #ctxCanSetCookie: boolean
  readonly #calls: Calls
  readonly #outbox = createOutbox('', (text) => this.#write(text))
  /** `reading` until every call has started, and `closed` once all are answered or the client has left. */
  #state: 'reading' | 'running' | 'closed' = 'reading'
  #unanswered = 0
  #respond!: (response: Response) => void
  /** The response is a stream only if some reply is ready before another. */
  #stream: ReadableStreamDefaultController<Uint8Array> | undefined
  #release: (() => void) | undefined
  /** The replies that wait for the response to start. */
  #held = ''

  constructor(router: Router, c: Context, admitted: Pick<Caller, 'ctx' | '~since'>, manners: Manners) {
    this.#router = router
    this.#c = c
    this.#manners = manners
    this.#cookies = new BatchCookies(c, () => this.#write(''))
    this.#ctxCanSetCookie = reachesResponse(admitted.ctx, c)
    this.#calls = new Calls(router, {
      transport: 'http',
      env: c.env,
      ...admitted,
      header: (name) => c.req.raw.headers.get(name),
      setCookie: (cookie) => this.#cookies.set(cookie),
      waitUntil: (work) => waitUntil(c, work),
      send: (reply) => this.#answer(reply),
    })
  }

  run(text: string): Promise<Response> {
    return new Promise((respond) => {
      this.#respond = respond
      this.#read(text)
      this.#state = 'running'
      if (!this.#unanswered) return this.#finish()
      if (this.#held) this.#write('')
      this.#release = keepAlive()
      const { signal } = this.#c.req.raw
      if (signal.aborted) this.#leave()
      else signal.addEventListener('abort', () => this.#leave())
    })
  }

  #read(text: string): void {
    const reader = new MessageReader(this.#router.limits, {
      isOpen: () => true,
      take: (message) => this.#take(message),
      refuse: (error, id) => this.#refuse(error, id),
      // However many messages are unreadable, the others go on. Their count is bounded already.
      close() {},
      // A batch has no streams.
      cancel() {},
    })
    reader.joins = true
    reader.receive(text)
  }

  #take(message: Message): boolean {
    const { type, procedure = '', id } = message
    if (type !== 'CALL' || id === undefined) throw new RpcError(400, 'A batch holds only calls, each with a req-id')
    if (this.#manners.singles.has(procedure)) {
      this.#refuse(new RpcError(405, `${procedure} needs a request of its own`), id, { [SINGLY]: 'true' })
    } else {
      this.#start(message, id, this.#manners.maySetCookie(procedure, this.#ctxCanSetCookie))
      this.#unanswered++
    }
    return true
  }

  #start(call: Message, id: string, maySetCookie: boolean): void {
    if (maySetCookie) this.#cookies.expect(id)
    try {
      this.#calls.start(call)
    } catch (error) {
      this.#cookies.answered(id)
      throw error
    }
  }

  #refuse(error: unknown, id: string | undefined, headers?: MessageHeaders): void {
    this.#send({ ...this.#router.failure(error, { transport: 'http' }), id, headers })
  }

  #answer(reply: Message): void {
    this.#calls.finish(reply.id)
    this.#cookies.answered(reply.id)
    this.#send(reply)
    if (--this.#unanswered === 0 && this.#state === 'running') this.#finish()
  }

  #send(reply: Message): void {
    this.#outbox.push(writeMessage(reply) + SEPARATOR)
  }

  #write(text: string): void {
    if (this.#state === 'closed') return
    if (this.#stream) return void this.#stream.enqueue(encoder.encode(text))
    this.#held += text
    // A call that has not been read yet may set one too.
    if (this.#state === 'reading' || this.#cookies.holds()) return
    const isWhole = this.#state === 'running' && !this.#unanswered
    this.#respond(this.#c.newResponse(isWhole ? this.#held : this.#openStream(this.#held), 200, HEADERS))
    this.#held = ''
  }

  #openStream(first: string): ReadableStream<Uint8Array> {
    return new ReadableStream({
      start: (controller) => {
        this.#stream = controller
        controller.enqueue(encoder.encode(first))
      },
      cancel: () => {
        this.#stream = undefined
        this.#leave()
      },
    })
  }

  #finish(): void {
    this.#outbox.flush()
    if (this.#held) this.#write('')
    this.#close()
  }

  #leave(): void {
    this.#close()
    this.#respond(new Response(null, { status: 499 }))
    void this.#calls.cancelAll()
  }

  #close(): void {
    if (this.#state === 'closed') return
    this.#state = 'closed'
    this.#cookies.close()
    this.#release?.()
    this.#stream?.close()
  }
}
