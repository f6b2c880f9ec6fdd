import { SIZE_WINDOW, sizeOfEvent } from '../../messages/credit.ts'
import { writeMessage } from '../../messages/encode.ts'
import { noAnswer, type RpcError } from '../../messages/error.ts'
import { frameLengthFor, SLOWEST_LINK } from '../../messages/frames.ts'
import {
  ALIVE,
  BUSY,
  CREDIT,
  EXTENSIONS,
  extensionsIn,
  MAX_IN_FLIGHT,
  PROBE,
  SIZE_CREDIT,
} from '../../messages/headers.ts'
import { isLastReply, type Message, type MessageHeaders } from '../../messages/message.ts'
import { tooOldFor, unreadable } from '../../messages/replies.ts'
import type { ClientRequest } from '../dispatcher.ts'
import type { CallHooks } from '../hooks.ts'
import { PROOF_TIME } from '../network.ts'
import type { ClientOptions } from '../options.ts'
import { connectTimeoutOf, setLimit, type Timer, Watchdog } from '../timing.ts'
import { Framer } from './framer.ts'
import type { LinkHost, LinkPart, Pending, SendBuffer } from './part.ts'
import { Socket } from './socket.ts'

const HEARTBEAT = /* @__PURE__ */ writeMessage({ type: 'HEARTBEAT' })
/** The runtime would answer a plain one itself, and workerd can miss a socket's close while it does that amid traffic. */
const BUSY_HEARTBEAT = /* @__PURE__ */ writeMessage({ type: 'HEARTBEAT', headers: { [BUSY]: 'true' } })

export interface LinkOwner {
  opened(link: Link): void
  /** A call has ended or left, so another may fit. */
  freed(): void
  /** Its calls have been failed with the same error. */
  lost(link: Link, error: RpcError): void
  /** The server takes no more calls on it. */
  retired(link: Link, untaken: Pending[], leastAge: number): void
  needsCause(): boolean
}

/** What a server has said of itself in its greeting. */
interface Terms {
  maxInFlight: number
  takesCredit: boolean
  heartbeatInterval: number | undefined
  /** Whether heartbeats come only as answers to ours. */
  mustAsk: boolean
  answersHeartbeats: boolean
}

/** The extension without which a request cannot be sent, if there is one. */
const needOf = (request: ClientRequest): string | undefined => request['~needs'] ?? (request.files && 'files')

const creditHeaders = (events: number, size: number): MessageHeaders => ({
  [CREDIT]: `${events}`,
  [SIZE_CREDIT]: `${size}`,
})

/** One socket, from its opening to its loss, and the calls under way on it. */
export class Link implements LinkHost {
  readonly framer = new Framer({ write: (frame) => this.#write(frame), handle: (message) => this.handle(message) })
  /** No `Map`, for the reason that a session's calls are in no `Set`. */
  readonly pending: Record<number, Pending> = {}
  /** `opening` until the server's greeting. A `retiring` link takes no more calls, and closes after its last. */
  #state: 'opening' | 'open' | 'retiring' | 'closed' = 'opening'
  readonly #owner: LinkOwner
  readonly #socket: Socket
  readonly #parts: LinkPart[]
  readonly #buffer: SendBuffer | undefined
  readonly #watchdog = new Watchdog(
    () => this.#timeOut(),
    () => this.#beat(HEARTBEAT),
  )
  #inFlight = 0
  #messagesSent = 0
  /** Whether each stream is to leave as soon as it has a cursor. */
  #shedsStreams = false
  #terms: Terms | undefined
  /** Of the extensions that have to be asked for. */
  #granted = new Map<string, string>()
  /** Characters written since our last heartbeat. */
  #written = 0
  #lastFrameLength = 0
  /** Runs from `test` until the next frame. */
  #testTimer: Timer
  #wroteAt = 0

  constructor(options: ClientOptions, hooks: readonly CallHooks[], owner: LinkOwner) {
    this.#owner = owner
    this.#parts = hooks.flatMap(({ link }) => link?.(this) ?? [])
    this.#buffer = this.#parts.find(({ buffer }) => buffer)?.buffer
    this.#watchdog.expectWithin(connectTimeoutOf(options))
    this.#socket = new Socket(options, {
      frame: (frame) => this.#receive(frame),
      lost: (error) => this.#lose(error),
      needsCause: () => owner.needsCause(),
    })
  }

  /** Whether it has room, and knows enough of the server to send the request or to refuse it. */
  takes(request: ClientRequest): boolean {
    if (this.framer.awaitsExtensions && needOf(request)) return false
    for (const part of this.#parts) if (part.isHolding) return false
    return this.#state === 'open' && this.#inFlight < (this.#terms as Terms).maxInFlight
  }

  /** The server's `maxInFlight`, if streams and two-way calls have taken all of it. */
  get limitFilledByStreams(): number | undefined {
    const limit = this.#terms?.maxInFlight
    const isFilled = this.#inFlight === limit && Object.values(this.pending).every(({ request }) => request.credit)
    return isFilled ? limit : undefined
  }

  start(pending: Pending): void {
    const { request, receiver } = pending
    const { id, credit } = request
    const need = needOf(request)
    if (need && !this.#granted.has(need)) return void receiver.error(tooOldFor(request.procedure, need))
    pending.link = this
    pending.position = Number.POSITIVE_INFINITY
    if (credit && this.#terms?.takesCredit) Object.assign(request.headers, creditHeaders(credit, SIZE_WINDOW))
    if (id !== undefined) {
      this.pending[Number(id)] = pending
      this.#inFlight++
    }
    for (const part of this.#parts) part.start?.(pending)
    this.send(request, pending)
  }

  send(message: Message, pending?: Pending): void {
    if (this.#buffer) return void this.#buffer.send(message, pending)
    this.framer.writeText(message)
    this.sent(pending)
  }

  sent(pending: Pending | undefined): void {
    this.#messagesSent++
    if (pending) {
      pending.position = this.#messagesSent
      for (const part of this.#parts) part.sent?.(pending)
      if (pending.request.id === undefined) pending.receiver.message({ type: 'SUCCESS' })
    }
    this.#closeIfDone()
  }

  freed(): void {
    this.#owner.freed()
  }

  grant({ procedure, id }: ClientRequest, events: number, size = 0): void {
    if (this.#terms?.takesCredit) this.send({ type: 'CREDIT', procedure, id, headers: creditHeaders(events, size) })
  }

  cancel(request: ClientRequest): void {
    const { procedure, id } = request
    this.#buffer?.drop(request)
    if (!this.pending[Number(id)]) return void this.#closeIfDone()
    this.send({ type: 'CLOSE', procedure, id })
    this.#forget(id)
  }

  /** Asks for a sign of life, and drops the link if none comes soon. Returns false where the server would give none. */
  test(): boolean {
    if (!this.#terms?.answersHeartbeats) return false
    if (this.#testTimer) return true
    // On a slow link the answer waits behind our calls, or behind the next part of a long message.
    let ahead = this.#lastFrameLength
    for (const { request } of Object.values(this.pending)) ahead += sizeOfEvent(request)
    this.#testTimer = setLimit(PROOF_TIME + ahead / SLOWEST_LINK, () => this.#timeOut())
    this.#messagesSent++
    this.#socket.send(HEARTBEAT)
    return true
  }

  #endTest(): void {
    clearTimeout(this.#testTimer)
    this.#testTimer = undefined
  }

  retire(): void {
    if (this.#state !== 'closed') this.#state = 'retiring'
    this.#closeIfDone()
  }

  #closeIfDone(): void {
    if (this.#state === 'retiring' && !this.#inFlight && (this.#buffer?.isIdle ?? true)) this.#close()
  }

  shedStreams(): void {
    this.#shedsStreams = true
    for (const { receiver } of Object.values(this.pending)) receiver.move?.()
  }

  #close(): void {
    if (this.#state === 'closed') return
    this.framer.flush()
    this.#stop()
    this.#socket.close()
  }

  #stop(): void {
    this.#state = 'closed'
    this.#watchdog.stop()
    this.#endTest()
  }

  #forget(id: string | undefined): void {
    delete this.pending[Number(id)]
    this.#inFlight--
    this.#closeIfDone()
  }

  #timeOut(): void {
    const text = this.#terms ? 'The server went silent' : this.#socket.notOpened('no greeting within connectTimeout')
    this.#socket.fail(noAnswer('connection', text))
  }

  #lose(error: RpcError): void {
    this.#stop()
    for (const { receiver } of Object.values(this.pending)) receiver.error(error)
    // These include notifications, which are in no other list.
    for (const unsent of this.#buffer?.clear() ?? []) unsent?.receiver.error(error)
    this.#owner.lost(this, error)
  }

  get frameLength(): number {
    return frameLengthFor(this.#terms?.heartbeatInterval)
  }

  #write(frame: string | Uint8Array): void {
    this.#socket.send(frame)
    this.#wroteAt = performance.now()
    this.#written += frame.length
    // A heartbeat behind a long upload would be answered too late.
    if (this.#written >= this.frameLength) this.#beat(BUSY_HEARTBEAT)
  }

  #beat(heartbeat: string): void {
    this.#written = 0
    if (!this.#terms?.mustAsk) return
    this.#messagesSent++
    this.#socket.send(heartbeat)
    this.#wroteAt = performance.now()
  }

  #receive(frame: string | Uint8Array): void {
    this.#lastFrameLength = frame.length
    if (this.#testTimer) this.#endTest()
    try {
      if (typeof frame === 'string') this.framer.receive(frame)
      else if (!this.#parts.some((part) => part.takeBytes?.(frame)))
        this.framer.receive(new TextDecoder().decode(frame))
    } catch (cause) {
      // Whose reply it was is not known, and that call would wait for ever.
      this.#socket.fail(unreadable(cause))
    }
    if (!this.#terms || this.#state === 'closed') return
    const interval = this.#terms.heartbeatInterval
    this.#watchdog.expectHeartbeat(interval)
    // On a slow link, a probe may be stuck behind what we are reading.
    if (interval && performance.now() - this.#wroteAt > interval * 1.5) this.#showLife()
  }

  #showLife(): void {
    if (!this.#granted.has('probe')) return
    this.#wroteAt = performance.now()
    this.send({ type: 'HEARTBEAT', headers: { [ALIVE]: 'true' } })
  }

  handle(message: Message): void {
    const { type, id, headers } = message
    const receiver = this.pending[Number(id)]?.receiver
    if (this.#state === 'closed') return
    if (type === 'CONNECTION_START') {
      if (this.#state === 'opening') this.#greet(message)
    } else if (type === 'HEARTBEAT' && headers?.[PROBE]) {
      this.#showLife()
    } else if (type === 'HEARTBEAT') {
      if (this.#parts.some((part) => part.takeHeartbeat?.(message))) return
      // One that the server sends by itself names its interval. Any other answers ours.
      if (headers?.['heartbeat-interval'] || !this.framer.awaitsExtensions) return
      this.#granted = extensionsIn(headers)
      this.framer.settle(this.#granted.has('parts'))
      this.#owner.freed()
    } else if (receiver && isLastReply(message)) {
      this.#buffer?.drop(message)
      this.#forget(id)
      receiver.message(message)
      this.#owner.freed()
    } else {
      receiver?.message(message)
      if (this.#shedsStreams && this.pending[Number(id)]) receiver?.move?.()
    }
  }

  withdraw(pending: Pending): void {
    pending.link = undefined
    this.#buffer?.drop(pending.request)
    this.#forget(pending.request.id)
  }

  handOver(untaken: Pending[], leastAge: number): void {
    this.retire()
    this.#owner.retired(this, untaken, leastAge)
  }

  #greet({ headers }: Message): void {
    const extensions = extensionsIn(headers)
    const announced = headers?.['heartbeat-interval']
    this.#terms = {
      maxInFlight: Number(headers?.[MAX_IN_FLIGHT]) || Number.POSITIVE_INFINITY,
      takesCredit: extensions.has('credit'),
      heartbeatInterval: Number(announced ?? extensions.get('heartbeat')) || undefined,
      mustAsk: !announced && extensions.has('heartbeat'),
      answersHeartbeats: extensions.has('heartbeat') || extensions.has('join'),
    }
    this.#state = 'open'
    if (extensions.has('join')) {
      this.send({ type: 'CONNECTION_START', headers: { [EXTENSIONS]: 'join' } })
      this.framer.join(this.frameLength)
      const asked = ['parts', ...this.#parts.map((part) => part.extension), 'probe']
      this.send({ type: 'HEARTBEAT', headers: { [EXTENSIONS]: asked.join(', ') } })
    }
    this.#owner.opened(this)
  }
}
