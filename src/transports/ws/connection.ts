import { decodeMessage, MessageError } from '../../messages/decode.ts'
import { writeMessage } from '../../messages/encode.ts'
import { RpcError } from '../../messages/error.ts'
import { FrameWriter, frameLengthFor, isPart, PartReader, SEPARATOR } from '../../messages/frames.ts'
import { EXTENSIONS, extensionsIn, MAX_IN_FLIGHT, REOPEN } from '../../messages/headers.ts'
import type { Message, MessageHeaders } from '../../messages/message.ts'
import { parseMessage } from '../../messages/parse.ts'
import { decodeText, exceedsBytes } from '../../messages/text.ts'
import type { Caller } from '../../router/adapter.ts'
import { deliberateCodeOf } from '../../router/failure.ts'
import { overLimit } from '../../router/limits.ts'
import type { Router } from '../../router/router.ts'
import { isStatus } from '../admission.ts'
import { Calls } from './calls.ts'
import type { ConnectionContext, ConnectionHooks, Identity, Socket } from './options.ts'

/** How many messages in a row may be unreadable before the peer is taken not to speak the protocol. */
const MAX_GARBAGE = 16

/** How many milliseconds a connection that is to be closed waits for the answers that it owes. */
const DRAIN_TIME = 5000

/** The extensions that a client has to ask for, since the greeting does not list them. */
const ON_REQUEST = ['parts']

/** What the peer has opted in to. */
export interface Agreement {
  joins: boolean
  /** Of those that it had to ask for. */
  extensions?: string[] | undefined
}

export interface ConnectionSetup extends Pick<Caller, 'env' | 'waitUntil' | 'host'> {
  router: Router
  socket: Socket
  identity: Identity
  hooks: ConnectionHooks
}

/** A close reason holds at most 123 bytes. */
function fitReason(reason: string): string {
  return reason.slice(0, new TextEncoder().encodeInto(reason, new Uint8Array(123)).read)
}

/** One connection's side of the protocol, whatever holds its socket. Its host feeds it `receive` and `closed`. */
export class Connection {
  readonly calls: Calls
  readonly #setup: ConnectionSetup
  readonly #writer = new FrameWriter((frame) => this.#write(frame))
  /** Set once the peer has asked for parts. */
  #parts: PartReader | undefined
  #agreement: Agreement = { joins: false }
  /** `refused` is closed too, but by its `onOpen`, so it gets no `onClose`. */
  #state: 'open' | 'refused' | 'closed' = 'open'
  #heartbeat: MessageHeaders | undefined
  #timer: ReturnType<typeof setInterval> | undefined
  /** Set while it waits to close, so that its peer reconnects. `silenced` has the streams that are to learn it that way. */
  #draining: { silenced: Set<string>; timer: ReturnType<typeof setTimeout> } | undefined
  #garbage = 0

  constructor(setup: ConnectionSetup) {
    const { router, identity, env, waitUntil, host } = setup
    this.#setup = setup
    this.calls = new Calls(router, {
      transport: 'ws',
      ctx: identity.ctx,
      env,
      host,
      waitUntil,
      header: (name) => this.#header(name),
      send: (reply) => this.#reply(reply),
    })
  }

  /** It is replaced at each change. */
  get agreement(): Agreement {
    return this.#agreement
  }

  /** Whether some parts of a message have come, and not its last. */
  get isMidMessage(): boolean {
    return !!this.#parts?.isMidway
  }

  agree(agreement: Agreement): void {
    const { limits, heartbeatInterval } = this.#setup.router
    this.#agreement = agreement
    this.#writer.joins = agreement.joins
    if (!agreement.extensions?.includes('parts')) return
    this.#writer.cutAt(frameLengthFor(heartbeatInterval))
    // A message that is cut off here is still too long, and is refused as a whole one would be.
    this.#parts ??= new PartReader(limits.maxHeaderBytes + limits.maxBodyBytes)
  }

  /** Runs `onOpen` and greets the peer. A connection that is restored after hibernation has done so already. */
  async open(): Promise<void> {
    const { router, hooks, host } = this.#setup
    try {
      await hooks.onOpen?.(this.#context())
    } catch (error) {
      const { code, message } = router['~failureOf'](error, { transport: 'ws' })
      this.#state = 'refused'
      return this.close(deliberateCodeOf(error) && isStatus(code) ? 4000 + code : 1011, message)
    }
    if (this.#state !== 'open') return

    const interval = router.heartbeatInterval
    // A host that hibernates keeps no timer, and leaves heartbeats to the client.
    if (interval && !host) {
      this.#heartbeat = { 'heartbeat-interval': `${interval}` }
      this.#timer = setInterval(() => this.#send({ type: 'HEARTBEAT', headers: this.#heartbeat }), interval)
    }
    const extensions = interval ? `join, credit, heartbeat=${interval}` : 'join, credit'
    const headers = { ...this.#heartbeat, [EXTENSIONS]: extensions, [MAX_IN_FLIGHT]: `${router.limits.maxInFlight}` }
    this.#send({ type: 'CONNECTION_START', headers })
  }

  receive(data: string | ArrayBuffer | Uint8Array): void {
    let frame: string
    try {
      frame = typeof data === 'string' ? data : decodeText(new Uint8Array(data as ArrayBuffer))
    } catch (error) {
      return void this.#refuseGarbage(error)
    }
    if (this.#parts && isPart(frame)) {
      const text = this.#parts.add(frame)
      if (text !== undefined && this.#state === 'open') this.#handle(text)
      return
    }
    for (let start = 0; start <= frame.length && this.#state === 'open'; ) {
      const mark = this.#agreement.joins ? frame.indexOf(SEPARATOR, start) : -1
      const end = mark < 0 ? frame.length : mark
      this.#handle(frame.slice(start, end))
      start = end + 1
    }
  }

  #handle(text: string): void {
    const { limits } = this.#setup.router
    // Headers that cannot fit are not all parsed: what lies within the limit is enough for the req-id.
    const start = text.length > limits.maxHeaderBytes && text.slice(0, limits.maxHeaderBytes)
    if (start && !/\n[^\S\n]*\n/.test(start)) {
      const { id } = parseMessage(start.slice(0, start.lastIndexOf('\n') + 1))
      const refusal = overLimit('maxHeaderBytes', limits)
      return void (id === undefined ? this.#refuseGarbage(refusal) : this.#refuse(refusal, id))
    }
    let message: Message
    try {
      message = decodeMessage(text)
    } catch (error) {
      return void this.#refuseGarbage(error)
    }
    try {
      const headLength = text.length - (message.body?.length ?? 0)
      if (headLength * 3 > limits.maxHeaderBytes && exceedsBytes(text.slice(0, headLength), limits.maxHeaderBytes)) {
        throw overLimit('maxHeaderBytes', limits)
      }
      if (message.type === 'CALL') this.calls.start(message)
      else if (message.type === 'CREDIT') this.calls.grant(message)
      else if (message.type === 'CLOSE') this.calls.cancel(message.id)
      else if (message.type === 'HEARTBEAT') this.#answerHeartbeat(message)
      else if (message.type === 'CONNECTION_START') this.#optIn(message)
      else return void this.#refuseGarbage(new RpcError(400, `Only a server sends ${message.type}`))
      this.#garbage = 0
    } catch (error) {
      this.#refuse(error, message.id)
    }
  }

  #optIn({ headers }: Message): void {
    this.agree({ ...this.#agreement, joins: extensionsIn(headers).has('join') })
  }

  /** A heartbeat may ask for extensions. Every server answers one, so its sender also learns which are not to be had. */
  #answerHeartbeat({ headers }: Message): void {
    const asked = extensionsIn(headers)
    const extensions = ON_REQUEST.filter((name) => asked.has(name))
    if (!extensions.length) return void this.#send({ type: 'HEARTBEAT' })
    this.#send({ type: 'HEARTBEAT', headers: { [EXTENSIONS]: extensions.join(', ') } })
    this.agree({ ...this.#agreement, extensions })
  }

  #refuse(error: unknown, id?: string): void {
    this.#send({ ...this.#setup.router.failure(error, { transport: 'ws' }), id })
  }

  #refuseGarbage(error: unknown): void {
    this.#refuse(error, error instanceof MessageError ? error.id : undefined)
    if (++this.#garbage >= MAX_GARBAGE) this.close(1002, `${MAX_GARBAGE} unreadable messages in a row`)
  }

  #reply(reply: Message): void {
    const { type, id } = reply
    if (type === 'ES_START') return void this.#send({ ...reply, headers: { ...this.#heartbeat, ...reply.headers } })
    if (type === 'ES_EVENT') return void this.#send(reply)
    this.calls.finish(id)
    if (id === undefined) return
    // A peer of the base protocol takes any failure as a stream's end, but reopens its streams after a close.
    if (reply.headers?.[REOPEN] && !this.#agreement.joins && !this.calls.usesCredit) this.#drain().add(id)
    if (!this.#draining?.silenced.has(id)) this.#send(reply)
    if (this.#draining && !this.calls.awaitsAnswer) this.#closeDrained()
  }

  #drain(): Set<string> {
    this.#draining ??= { silenced: new Set(), timer: setTimeout(() => this.#closeDrained(), DRAIN_TIME) }
    return this.#draining.silenced
  }

  #closeDrained(): void {
    this.close(1012, 'Reconnect, and reopen any streams')
  }

  #send(message: Message): void {
    if (this.#state === 'open') this.#writer.send(writeMessage(message))
  }

  #write(frame: string): void {
    try {
      this.#setup.socket.send(frame)
    } catch {
      this.closed(1006, '')
    }
  }

  /** Closes the socket from this side. */
  close(code = 1000, reason = ''): void {
    this.#writer.flush()
    if (this.#state !== 'closed') this.#setup.socket.close(code, fitReason(reason))
    this.closed(code, reason)
  }

  /** Releases everything, once the socket has closed or failed. */
  closed(code: number, reason: string): void {
    const { router, hooks, waitUntil } = this.#setup
    const wasOpen = this.#state === 'open'
    this.#state = 'closed'
    if (!wasOpen) return
    clearInterval(this.#timer)
    clearTimeout(this.#draining?.timer)
    const drained = this.calls.cancelAll()
    const told = (async () => hooks.onClose?.({ ...this.#context(), code, reason }))()
    const reported = told.catch((error) => router.report(error, { transport: 'ws' }))
    waitUntil?.(Promise.all([drained, reported]))
  }

  #header(name: string): string | undefined {
    const { headers } = this.#setup.identity
    return Object.hasOwn(headers, name) ? headers[name] : undefined
  }

  #context(): ConnectionContext {
    const { identity, env } = this.#setup
    return {
      id: identity.id,
      ctx: identity.ctx ?? {},
      env,
      header: (name) => this.#header(name.toLowerCase()),
      close: (code, reason) => this.close(code, reason),
    }
  }
}
