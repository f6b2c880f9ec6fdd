import { writeMessage } from '../../messages/encode.ts'
import { noAnswer, type RpcError } from '../../messages/error.ts'
import { FrameWriter, frameLengthFor, isPart, PartReader, SEPARATOR } from '../../messages/frames.ts'
import { CREDIT, EXTENSIONS, extensionsIn, INBOUND, MAX_IN_FLIGHT, RETIRE, TAKEN } from '../../messages/headers.ts'
import { isLastReply, type Message } from '../../messages/message.ts'
import { parseMessage } from '../../messages/parse.ts'
import { tooOldFor } from '../../messages/replies.ts'
import type { ClientRequest, Receiver } from '../dispatcher.ts'
import type { ClientOptions } from '../options.ts'
import { connectTimeoutOf, Watchdog } from '../timing.ts'
import { Socket } from './socket.ts'

/** Makes about 32 small calls a frame, so that the server works on the first of a burst while we write the rest. */
const CALL_OVERHEAD = 1900

const HEARTBEAT = /* @__PURE__ */ writeMessage({ type: 'HEARTBEAT' })

/** A request, and the link that it was sent on once it has been. */
export interface Ticket {
  request: ClientRequest
  receiver: Receiver
  link: Link | undefined
  /** Which of that link's messages it was, from 1. */
  position: number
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
  /** A call has ended, so another may fit. */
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
}

/** The extension without which a request cannot be sent, if there is one. */
const needOf = ({ headers }: ClientRequest): string | undefined => (headers[INBOUND] ? 'inbound' : undefined)

/** One socket, from its opening to its loss, and the calls under way on it. */
export class Link {
  /** `opening` until the server's greeting. A `retiring` link takes no more calls, and closes after its last. */
  #state: 'opening' | 'open' | 'retiring' | 'closed' = 'opening'
  readonly #owner: LinkOwner
  readonly #socket: Socket
  readonly #writer = new FrameWriter((frame) => this.#write(frame), CALL_OVERHEAD)
  readonly #parts = new PartReader()
  readonly #watchdog = new Watchdog(
    () => this.#timeOut(),
    () => this.#beat(),
  )
  /** By request id, and no `Map` for the reason that a session's calls are in no `Set`. */
  readonly #tickets: Record<number, Ticket> = {}
  #inFlight = 0
  #messagesSent = 0
  /** The position of the first request that was no stream's. */
  #firstCall = Number.POSITIVE_INFINITY
  /** Whether each stream is to leave as soon as it has a cursor. */
  #shedsStreams = false
  #terms: Terms | undefined
  /** Set until the server has said whether it reads parts: a long message, and all that came after it. */
  #held: string[] | undefined
  /** The extensions that it granted in that answer. */
  #granted = new Map<string, string>()
  /** Characters written since our last heartbeat. */
  #written = 0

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
    if (this.#held && needOf(request)) return false
    return this.#state === 'open' && this.#inFlight < (this.#terms as Terms).maxInFlight
  }

  start(ticket: Ticket): void {
    const { request, receiver } = ticket
    const { id, credit } = request
    const need = needOf(request)
    if (need && !this.#granted.has(need)) return void receiver.error(tooOldFor(request.procedure, need))
    ticket.link = this
    ticket.position = this.#messagesSent + 1
    if (!credit && ticket.position < this.#firstCall) this.#firstCall = ticket.position
    if (credit && this.#terms?.takesCredit) request.headers[CREDIT] = `${credit}`
    if (id !== undefined) {
      this.#tickets[Number(id)] = ticket
      this.#inFlight++
    }
    this.#send(request)
    if (id === undefined) receiver.message({ type: 'SUCCESS' })
  }

  grant({ procedure, id }: ClientRequest, events: number): void {
    if (this.#terms?.takesCredit) this.#send({ type: 'CREDIT', procedure, id, headers: { [CREDIT]: `${events}` } })
  }

  post(message: Message): void {
    this.#send(message)
  }

  cancel({ procedure, id }: ClientRequest): void {
    if (!this.#tickets[Number(id)]) return
    this.#send({ type: 'CLOSE', procedure, id })
    this.#forget(id)
  }

  retire(): void {
    if (this.#inFlight) this.#state = 'retiring'
    else this.close()
  }

  shedStreams(): void {
    this.#shedsStreams = true
    for (const { receiver } of Object.values(this.#tickets)) receiver.move?.()
  }

  close(): void {
    if (this.#state === 'closed') return
    this.#release()
    this.#writer.flush()
    this.#state = 'closed'
    this.#watchdog.stop()
    this.#socket.close()
  }

  #forget(id: string | undefined): void {
    delete this.#tickets[Number(id)]
    this.#inFlight--
    if (this.#state === 'retiring' && !this.#inFlight) this.close()
  }

  #timeOut(): void {
    const text = this.#terms ? 'The server went silent' : this.#socket.notOpened('no greeting within connectTimeout')
    this.#socket.fail(noAnswer('connection', text))
  }

  #lose(error: RpcError): void {
    this.#state = 'closed'
    this.#watchdog.stop()
    for (const { receiver } of Object.values(this.#tickets)) receiver.error(error)
    this.#owner.lost(this, error)
  }

  #send(message: Message): void {
    const text = writeMessage(message)
    this.#messagesSent++
    if (this.#held && (this.#held.length || text.length > this.#frameLength)) this.#held.push(text)
    else this.#writer.send(text)
  }

  #release(): void {
    const held = this.#held ?? []
    this.#held = undefined
    for (const text of held) this.#writer.send(text)
  }

  get #frameLength(): number {
    return frameLengthFor(this.#terms?.heartbeatInterval)
  }

  #write(frame: string): void {
    this.#socket.send(frame)
    this.#written += frame.length
    // A heartbeat behind a long upload would be answered too late.
    if (this.#written >= this.#frameLength) this.#beat()
  }

  #beat(): void {
    this.#written = 0
    if (!this.#terms?.mustAsk) return
    this.#messagesSent++
    this.#socket.send(HEARTBEAT)
  }

  #receive(frame: string): void {
    if (isPart(frame)) {
      const text = this.#parts.add(frame)
      if (text !== undefined) this.#handle(parseMessage(text))
    } else {
      for (const text of this.#writer.joins ? frame.split(SEPARATOR) : [frame]) this.#handle(parseMessage(text))
    }
    if (this.#terms && this.#state !== 'closed') this.#watchdog.expectHeartbeat(this.#terms.heartbeatInterval)
  }

  #handle(message: Message): void {
    const { type, id, headers } = message
    const receiver = this.#tickets[Number(id)]?.receiver
    if (this.#state === 'closed') return
    if (type === 'CONNECTION_START') {
      if (this.#state === 'opening') this.#greet(message)
    } else if (type === 'HEARTBEAT' && headers?.[RETIRE]) {
      this.#handOver(headers[RETIRE], Number(headers[TAKEN]))
    } else if (type === 'HEARTBEAT') {
      // One that the server sends by itself names its interval. Any other answers ours.
      if (headers?.['heartbeat-interval'] || !this.#held) return
      this.#granted = extensionsIn(headers)
      if (this.#granted.has('parts')) this.#writer.cutAt(this.#frameLength)
      this.#release()
      this.#owner.freed()
    } else if (receiver && isLastReply(message)) {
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
    }
    this.#state = 'open'
    if (extensions.has('join')) {
      this.#send({ type: 'CONNECTION_START', headers: { [EXTENSIONS]: 'join' } })
      this.#writer.joins = true
      this.#send({ type: 'HEARTBEAT', headers: { [EXTENSIONS]: 'parts, retire, inbound' } })
      this.#held = []
    }
    this.#owner.opened(this)
  }
}
