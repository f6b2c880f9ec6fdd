import { frameLengthFor } from '../../messages/frames.ts'
import { ALIVE, EXTENSIONS, extensionsIn, PROBE, REOPEN, type RetireCause, TRANSPORTS } from '../../messages/headers.ts'
import { isLastReply, type Message, type MessageHeaders } from '../../messages/message.ts'
import type { Caller } from '../../router/adapter.ts'
import { deliberateCodeOf } from '../../router/failure.ts'
import { failureIn } from '../../router/failure-reply.ts'
import type { Limits } from '../../router/limits.ts'
import type { Router } from '../../router/router.ts'
import { ownTimer, type Schedule } from '../../router/timers.ts'
import { Calls } from '../multiplex/calls.ts'
import { MessageReader } from '../multiplex/reader.ts'
import { isStatus } from '../status.ts'
import { Draining } from './draining.ts'
import { type Agreement, grantedTo, greetingOf, hasAgreed } from './extensions.ts'
import type { ConnectionFeature, ConnectionPart, PartHost } from './feature.ts'
import type { ConnectionContext, ConnectionHooks, Identity, Socket } from './options.ts'
import { SilenceWatch } from './silence.ts'
import { MessageWriter } from './writer.ts'

export interface ConnectionSetup extends Pick<Caller, 'env' | 'waitUntil' | 'host'> {
  router: Router
  socket: Socket
  identity: Identity
  hooks: ConnectionHooks
  features: readonly ConnectionFeature[]
  schedule?: Schedule
  /** Hears of each call whose snapshot may have changed. */
  onMove?(id: string): void
}

/** A close reason holds at most 123 bytes. */
function fitReason(reason: string): string {
  return reason.slice(0, new TextEncoder().encodeInto(reason, new Uint8Array(123)).read)
}

/** One connection's side of the protocol, whatever holds its socket. Its host feeds it `receive` and `closed`. */
export class Connection implements PartHost {
  readonly calls: Calls
  /** A host that hibernates says when to check. */
  readonly silence: SilenceWatch
  /** What watches for the revocation of this connection, once a call has asked for that. */
  watches: { release(): void } | undefined
  readonly writer: MessageWriter
  readonly reader: MessageReader
  readonly limits: Limits
  readonly schedule: Schedule
  readonly #setup: ConnectionSetup
  readonly #parts: ConnectionPart[]
  /** The parts that every call or reply passes, so that it need not ask the others. */
  readonly #callTakers: ConnectionPart[]
  readonly #senders: ConnectionPart[]
  #draining: Draining | undefined
  /** Whether it is to take nothing more, not even a notification. */
  #isDismissed = false
  #agreement: Agreement = { joins: false }
  /** `refused` is closed too, but by its `onOpen`, so it gets no `onClose`. */
  #state: 'open' | 'refused' | 'closed' = 'open'
  #heartbeat: MessageHeaders | undefined
  #timer: ReturnType<typeof setInterval> | undefined

  constructor(setup: ConnectionSetup) {
    const { router, identity, env, waitUntil, host, schedule = ownTimer } = setup
    this.#setup = setup
    this.limits = router.limits
    this.schedule = schedule
    const caller = {
      transport: 'ws',
      ctx: identity.ctx,
      env,
      host,
      waitUntil,
      '~schedule': schedule,
      '~connection': this,
      header: (name: string) => this.#header(name),
      send: (reply: Message) => this.#reply(reply),
      carriesFiles: () => this.hasAgreed('files'),
      '~outOfSubrequests': (id: string | undefined) => this.#outOfSubrequests(id),
    }
    this.calls = new Calls(router, caller, setup.onMove)
    const close = (code: number, reason: string): void => this.close(code, reason)
    const isOpen = (): boolean => this.#state === 'open'
    this.writer = new MessageWriter(frameLengthFor(router.heartbeatInterval), {
      isOpen,
      write: (frame) => this.#write(frame),
    })
    this.reader = new MessageReader(router.limits, {
      isOpen,
      take: (message) => this.#take(message),
      refuse: (error, id) => this.#refuse(error, id),
      cancel: (id) => this.#cancel({ type: 'CLOSE', id }),
      close,
    })
    this.#parts = setup.features.map((feature) => feature(this))
    this.#callTakers = this.#parts.filter((part) => part.takeCall)
    this.#senders = this.#parts.filter((part) => part.send)
    const peer = { probe: () => this.#probe(), drop: () => close(1001, 'The client went silent') }
    this.silence = new SilenceWatch(peer, router.heartbeatInterval, schedule)
  }

  get isClosed(): boolean {
    return this.#state !== 'open'
  }

  get since(): number | undefined {
    return this.#setup.identity.since
  }

  get hibernates(): boolean {
    return !!this.#setup.host
  }

  /** It is replaced at each change. */
  get agreement(): Agreement {
    return this.#agreement
  }

  /** Whether some of a message has come or gone, and not its end. */
  get isMidMessage(): boolean {
    return this.reader.isMidMessage || this.#parts.some((part) => part.isSending || part.isReceiving)
  }

  /** Whether the peer has shown no sign of speaking more than Arri's protocol. */
  get #isBasePeer(): boolean {
    return !this.#agreement.joins && !this.calls.usesCredit
  }

  agree(agreement: Agreement): void {
    this.#agreement = agreement
    this.writer.agree(agreement)
    this.reader.joins = agreement.joins
    if (hasAgreed(agreement, 'parts')) this.reader.allowParts()
  }

  hasAgreed(extension: string): boolean {
    return hasAgreed(this.#agreement, extension)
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
      this.#timer = setInterval(() => this.#beat(), interval)
    }
    this.writer.send(greetingOf(router, this.#heartbeat))
    for (const part of this.#parts) part.open?.()
  }

  #beat(): void {
    this.writer.send({ type: 'HEARTBEAT', headers: this.#heartbeat })
    this.silence.check()
  }

  #probe(): boolean {
    if (this.isClosed || !this.hasAgreed('probe')) return false
    this.writer.send({ type: 'HEARTBEAT', headers: { [PROBE]: 'true' } })
    return true
  }

  receive(data: string | ArrayBuffer | Uint8Array): void {
    this.silence.heard()
    if (typeof data === 'string') return void this.reader.receive(data)
    const frame = data instanceof Uint8Array ? data : new Uint8Array(data)
    if (!this.isClosed && !this.#parts.some((part) => part.takeBytes?.(frame))) this.reader.receive(frame)
  }

  #take(message: Message): boolean {
    if (message.type === 'CALL') this.#start(message)
    else if (message.type === 'CREDIT') this.calls.grant(message)
    else if (message.type === 'EVENT' || message.type === 'END') this.calls.post(message)
    else if (message.type === 'CLOSE') this.#cancel(message)
    else if (message.type === 'HEARTBEAT') this.#answerHeartbeat(message)
    else if (message.type === 'CONNECTION_START') this.#optIn(message)
    else return false
    return true
  }

  #start(call: Message): void {
    if (this.#isDismissed) return
    for (const part of this.#callTakers) if (part.takeCall?.(call)) return
    this.calls.start(call, this.#isBasePeer)
  }

  #cancel(close: Message): void {
    this.calls.cancel(close.id)
    for (const part of this.#parts) part.drop?.(close)
  }

  fail(id: string | undefined, error: unknown): void {
    this.calls.cancel(id)
    this.#refuse(error, id)
  }

  #refuse(error: unknown, id: string | undefined): void {
    this.writer.send({ ...this.#setup.router.failure(error, { transport: 'ws' }), id })
  }

  #optIn({ headers }: Message): void {
    this.agree({ ...this.#agreement, joins: extensionsIn(headers).has('join') })
  }

  /** A heartbeat may ask for extensions. Every server answers one, so its sender also learns which are not to be had. */
  #answerHeartbeat(heartbeat: Message): void {
    if (heartbeat.headers?.[ALIVE]) return
    const extensions = grantedTo(
      heartbeat,
      this.#parts.map((part) => part.extension),
    )
    if (!extensions.length) return void this.writer.send({ type: 'HEARTBEAT' })
    this.writer.send({ type: 'HEARTBEAT', headers: { [EXTENSIONS]: extensions.join(', ') } })
    this.agree({ ...this.#agreement, extensions })
  }

  /** Returns whether the peer has been told. Otherwise it learns from a close, once its calls are answered. */
  retire(cause: RetireCause): boolean {
    const isTold = !this.#draining && this.#parts.some((part) => part.retire?.(cause))
    if (!isTold) this.#drain()
    return isTold
  }

  #drain(): Draining | undefined {
    const owesAnswer = (): boolean => this.calls.awaitsAnswer || this.#parts.some((part) => part.isSending)
    if (!this.isClosed) this.#draining ??= new Draining({ owesAnswer, close: this.close.bind(this) }, this.schedule)
    return this.#draining
  }

  #outOfSubrequests(id: string | undefined): void {
    // In an object, each frame has a budget of its own.
    if (this.hibernates || this.retire('subrequests')) return
    // Given a failure just ahead of the close, a client that cannot be told would send its next call here, and lose that too.
    if (id !== undefined && this.#agreement.joins) this.#draining?.silenced.add(id)
  }

  #reply(reply: Message): void {
    const { type, id, headers } = reply
    if (id !== undefined) this.#setup.onMove?.(id)
    if (type === 'ES_START') return void this.#send({ ...reply, headers: { ...this.#heartbeat, ...headers } })
    if (!isLastReply(reply)) return void this.#send(reply)
    this.calls.finish(id)
    if (id === undefined) {
      if (headers?.[TRANSPORTS]) this.calls.reportDropped(failureIn(reply).message)
      return
    }
    // A peer of the base protocol takes any failure as a stream's end, but reopens its streams after a close.
    if (headers?.[REOPEN] && this.#isBasePeer) this.#drain()?.silenced.add(id)
    if (this.#draining?.silenced.has(id)) this.#draining.closeIfDrained()
    else this.#send(reply)
  }

  #send(reply: Message): void {
    for (const part of this.#senders) if (part.send?.(reply)) return
    this.writer.send(reply)
    this.sent()
  }

  sent(): void {
    this.#draining?.closeIfDrained()
  }

  #write(frame: string | Uint8Array): void {
    try {
      this.#setup.socket.send(frame)
    } catch {
      this.closed(1006, '')
    }
  }

  /** Ends its streams now, and takes no more calls. One that is under way may be the sign-out, so it is answered. */
  dismiss(cause: RetireCause = 'revoked'): void {
    this.#isDismissed = true
    this.retire(cause)
    this.#drain()
    this.calls.cancelLasting()
  }

  /** Closes the socket from this side. */
  close(code = 1000, reason = ''): void {
    this.writer.flush()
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
    this.#draining?.stop()
    this.silence.stop()
    for (const part of this.#parts) part.close?.()
    this.watches?.release()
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
