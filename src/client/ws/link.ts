import { SIZE_WINDOW } from '../../messages/credit.ts'
import { writeMessage } from '../../messages/encode.ts'
import { noAnswer, type RpcError } from '../../messages/error.ts'
import { sizeOf } from '../../messages/files/attached.ts'
import { Courier } from '../../messages/files/courier.ts'
import { frameLengthFor, SLOWEST_LINK } from '../../messages/frames.ts'
import {
  ALIVE,
  BUSY,
  CREDIT,
  EXTENSIONS,
  extensionsIn,
  INBOUND,
  MAX_IN_FLIGHT,
  PROBE,
  RETIRE,
  SIZE_CREDIT,
  TAKEN,
} from '../../messages/headers.ts'
import { isLastReply, type Message, type MessageHeaders } from '../../messages/message.ts'
import { tooOldFor, unreadable, unsendable } from '../../messages/replies.ts'
import type { ClientRequest, Receiver } from '../dispatcher.ts'
import { PROOF_TIME } from '../network.ts'
import type { ClientOptions } from '../options.ts'
import { connectTimeoutOf, setLimit, type Timer, Watchdog } from '../timing.ts'
import { Framer } from './framer.ts'
import { Socket } from './socket.ts'

const HEARTBEAT = /* @__PURE__ */ writeMessage({ type: 'HEARTBEAT' })
/** The runtime would answer a plain one itself, and workerd can miss a socket's close while it does that amid traffic. */
const BUSY_HEARTBEAT = /* @__PURE__ */ writeMessage({ type: 'HEARTBEAT', headers: { [BUSY]: 'true' } })

/** A request, and the link that it was sent on once it has been. */
export interface Ticket {
  request: ClientRequest
  receiver: Receiver
  link: Link | undefined
  /** Which of that link's messages it was, from 1, or `Infinity` until it has left. */
  position: number
  /** Whether a retired link has given it back. */
  wasUntaken?: boolean
  /** How many sockets were retired for their age while it was the next to arrive. */
  outlived?: number
}

/** What a link knows when its server retires it. */
export interface Handover {
  cause: string
  /** The requests that the server will never run, in order. */
  untaken: Ticket[]
  /** Whether it took anything but streams. */
  tookCalls: boolean
}

export interface LinkOwner {
  opened(link: Link): void
  /** A call has ended or left, so another may fit. */
  freed(): void
  /** Its calls have been failed with the same error. */
  lost(link: Link, error: RpcError): void
  /** The server takes no more calls on it. */
  retired(link: Link, handover: Handover): void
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
function needOf({ headers, files }: ClientRequest): string | undefined {
  if (headers[INBOUND]) return 'inbound'
  return files && 'files'
}

const creditHeaders = (events: number, size: number): MessageHeaders => ({
  [CREDIT]: `${events}`,
  [SIZE_CREDIT]: `${size}`,
})

/** One socket, from its opening to its loss, and the calls under way on it. */
export class Link {
  /** `opening` until the server's greeting. A `retiring` link takes no more calls, and closes after its last. */
  #state: 'opening' | 'open' | 'retiring' | 'closed' = 'opening'
  readonly #owner: LinkOwner
  readonly #socket: Socket
  readonly #framer = new Framer({
    write: (frame) => this.#write(frame),
    handle: (message) => this.#handle(message),
    acknowledged: () => this.#courier.acknowledged(),
  })
  readonly #courier: Courier<Ticket | undefined> = new Courier({
    pieceLength: () => this.#frameLength,
    writeText: (message) => this.#framer.writeText(message),
    writeBytes: (frame) => this.#framer.writeBytes(frame),
    sent: (ticket) => this.#sent(ticket),
    failed: ({ id }, error, ticket) => (ticket ?? this.#tickets[Number(id)])?.receiver.error(unsendable(error)),
  })
  readonly #watchdog = new Watchdog(
    () => this.#timeOut(),
    () => this.#beat(HEARTBEAT),
  )
  /** By request id, and no `Map` for the reason that a session's calls are in no `Set`. */
  readonly #tickets: Record<number, Ticket> = {}
  #inFlight = 0
  #messagesSent = 0
  /** The position of the first request that was no stream's. */
  #firstCall = Number.POSITIVE_INFINITY
  /** The id of a call whose files leave anew. Calls that passed it could retire this link too, and so on for ever. */
  #resending: string | undefined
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

  constructor(options: ClientOptions, owner: LinkOwner) {
    this.#owner = owner
    this.#watchdog.expectWithin(connectTimeoutOf(options))
    this.#socket = new Socket(options, {
      frame: (frame) => this.#receive(frame),
      lost: (error) => this.#lose(error),
      needsCause: () => owner.needsCause(),
    })
  }

  /** Whether it has room, and knows enough of the server to send the request or to refuse it. */
  takes(request: ClientRequest): boolean {
    if (this.#resending || (this.#framer.awaitsExtensions && needOf(request))) return false
    return this.#state === 'open' && this.#inFlight < (this.#terms as Terms).maxInFlight
  }

  /** The server's `maxInFlight`, if streams and two-way calls have taken all of it. */
  get limitFilledByStreams(): number | undefined {
    const limit = this.#terms?.maxInFlight
    const isFilled = this.#inFlight === limit && Object.values(this.#tickets).every(({ request }) => request.credit)
    return isFilled ? limit : undefined
  }

  start(ticket: Ticket): void {
    const { request, receiver } = ticket
    const { id, credit } = request
    const need = needOf(request)
    if (need && !this.#granted.has(need)) return void receiver.error(tooOldFor(request.procedure, need))
    ticket.link = this
    ticket.position = Number.POSITIVE_INFINITY
    if (credit && this.#terms?.takesCredit) Object.assign(request.headers, creditHeaders(credit, SIZE_WINDOW))
    if (id !== undefined) {
      this.#tickets[Number(id)] = ticket
      this.#inFlight++
    }
    if (ticket.wasUntaken && request.files) this.#resending = id
    this.#courier.send(request, ticket)
  }

  #sent(ticket: Ticket | undefined): void {
    this.#messagesSent++
    if (ticket) this.#left(ticket)
    this.#closeIfDone()
  }

  #left(ticket: Ticket): void {
    const { id, credit } = ticket.request
    ticket.position = this.#messagesSent
    if (!credit && ticket.position < this.#firstCall) this.#firstCall = ticket.position
    if (id === undefined) return void ticket.receiver.message({ type: 'SUCCESS' })
    if (id !== this.#resending) return
    this.#resending = undefined
    // Later, since the courier is still going through its messages.
    queueMicrotask(() => this.#owner.freed())
  }

  grant({ procedure, id }: ClientRequest, events: number, size = 0): void {
    if (this.#terms?.takesCredit) this.send({ type: 'CREDIT', procedure, id, headers: creditHeaders(events, size) })
  }

  cancel(request: ClientRequest): void {
    const { procedure, id } = request
    this.#courier.drop(request)
    if (!this.#tickets[Number(id)]) return void this.#closeIfDone()
    this.send({ type: 'CLOSE', procedure, id })
    this.#forget(id)
  }

  /** Asks for a sign of life, and drops the link if none comes soon. Returns false where the server would give none. */
  test(): boolean {
    if (!this.#terms?.answersHeartbeats) return false
    if (this.#testTimer) return true
    // On a slow link the answer waits behind our calls, or behind the next part of a long message.
    let ahead = this.#lastFrameLength
    for (const { request } of Object.values(this.#tickets)) ahead += (request.body?.length ?? 0) + sizeOf(request.files)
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
    if (this.#state === 'retiring' && !this.#inFlight && this.#courier.isIdle) this.close()
  }

  shedStreams(): void {
    this.#shedsStreams = true
    for (const { receiver } of Object.values(this.#tickets)) receiver.move?.()
  }

  close(): void {
    if (this.#state === 'closed') return
    this.#framer.flush()
    this.#state = 'closed'
    this.#watchdog.stop()
    this.#endTest()
    this.#socket.close()
  }

  #forget(id: string | undefined): void {
    delete this.#tickets[Number(id)]
    if (id === this.#resending) this.#resending = undefined
    this.#inFlight--
    this.#closeIfDone()
  }

  #timeOut(): void {
    const text = this.#terms ? 'The server went silent' : this.#socket.notOpened('no greeting within connectTimeout')
    this.#socket.fail(noAnswer('connection', text))
  }

  #lose(error: RpcError): void {
    this.#state = 'closed'
    this.#watchdog.stop()
    this.#endTest()
    const unsent = this.#courier.clear().filter((ticket) => ticket?.request.id === undefined)
    for (const ticket of [...Object.values(this.#tickets), ...unsent]) ticket?.receiver.error(error)
    this.#owner.lost(this, error)
  }

  send(message: Message): void {
    this.#courier.send(message, undefined)
  }

  get #frameLength(): number {
    return frameLengthFor(this.#terms?.heartbeatInterval)
  }

  #write(frame: string | Uint8Array): void {
    this.#socket.send(frame)
    this.#wroteAt = performance.now()
    this.#written += frame.length
    // A heartbeat behind a long upload would be answered too late.
    if (this.#written >= this.#frameLength) this.#beat(BUSY_HEARTBEAT)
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
      this.#framer.receive(frame)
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

  #handle(message: Message): void {
    const { type, id, headers } = message
    const receiver = this.#tickets[Number(id)]?.receiver
    if (this.#state === 'closed') return
    if (type === 'CONNECTION_START') {
      if (this.#state === 'opening') this.#greet(message)
    } else if (type === 'HEARTBEAT' && headers?.[RETIRE]) {
      this.#handOver(headers[RETIRE], Number(headers[TAKEN]))
    } else if (type === 'HEARTBEAT' && headers?.[PROBE]) {
      this.#showLife()
    } else if (type === 'HEARTBEAT') {
      // One that the server sends by itself names its interval. Any other answers ours.
      if (headers?.['heartbeat-interval'] || !this.#framer.awaitsExtensions) return
      this.#granted = extensionsIn(headers)
      this.#framer.settle(this.#granted.has('parts'))
      this.#owner.freed()
    } else if (receiver && isLastReply(message)) {
      this.#courier.drop(message)
      this.#forget(id)
      receiver.message(message)
      this.#owner.freed()
    } else {
      receiver?.message(message)
      if (this.#shedsStreams && this.#tickets[Number(id)]) receiver?.move?.()
    }
  }

  /** The server has acted on the first `taken` of our messages, and ignores the calls after them. */
  #handOver(cause: string, taken: number): void {
    const untaken = Object.values(this.#tickets).filter(({ position }) => position > taken)
    untaken.sort((a, b) => a.position - b.position)
    for (const ticket of untaken) {
      ticket.link = undefined
      ticket.wasUntaken = true
      this.#courier.drop(ticket.request)
      this.#forget(ticket.request.id)
    }
    this.retire()
    this.#owner.retired(this, { cause, untaken, tookCalls: this.#firstCall <= taken })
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
      this.#framer.join(this.#frameLength)
      this.send({ type: 'HEARTBEAT', headers: { [EXTENSIONS]: 'parts, retire, inbound, files, probe' } })
    }
    this.#owner.opened(this)
  }
}
