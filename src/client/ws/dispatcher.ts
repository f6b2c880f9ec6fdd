import { RpcError } from '../../messages/error.ts'
import { checkHeader, VOUCHED } from '../../messages/headers.ts'
import type { Exchange } from '../../messages/message.ts'
import type { Warn } from '../callbacks.ts'
import type { ClientRequest, Dispatcher, Receiver } from '../dispatcher.ts'
import { type NetworkHint, watchNetwork } from '../network.ts'
import type { ClientOptions, Status } from '../options.ts'
import { backoffOf, LEAST_AGE, STEADY, type Timer } from '../timing.ts'
import { type Handover, Link, type LinkOwner, type Ticket } from './link.ts'

/** How many sockets a call may outlive on its way. It may have started late on one, or met a stall. */
const MOST_OUTLIVED = 3

export interface WsOwner {
  /** Whether any call or stream wants the socket. */
  isNeeded(): boolean
  setStatus(status: Status): void
  warn: Warn
}

type State =
  /** No socket, and nothing that needs one. */
  | { name: 'idle' }
  | { name: 'connecting'; link: Link }
  | { name: 'open'; link: Link; since: number }
  /** Backing off before the next socket. */
  | { name: 'waiting'; timer: Timer }

/** Multiplexes calls over one socket, which it opens at the first call and reopens while anything needs it. */
export class WsDispatcher implements Dispatcher, LinkOwner {
  readonly carriesFiles = true
  readonly #options: ClientOptions
  readonly #owner: WsOwner
  /** Not yet sent, in order: the socket is not ready, or the server has all the calls that it takes. */
  #queue = new Set<Ticket>()
  #state: State = { name: 'idle' }
  /** Sockets in a row that did not open or did not stay up, and the time before which no other is tried. */
  #setbacks = 0
  #notBefore = 0
  /** Why the last socket did not open, until one does. */
  #outage: RpcError | undefined
  /** Set while there is a socket, or a wait for one. */
  #unwatch: (() => void) | undefined
  /** Runs while the queue waits for room on an open socket, from when it last moved. */
  #stallTimer: Timer

  constructor(options: ClientOptions, owner: WsOwner) {
    this.#options = options
    this.#owner = owner
  }

  dispatch(request: ClientRequest, receiver: Receiver): Exchange {
    const ticket: Ticket = { request, receiver, link: undefined, position: 0 }
    const state = this.#state
    this.#check(request)
    if (state.name === 'open' && state.link.takes(request) && !this.#queue.size) state.link.start(ticket)
    else if (this.#outage && !request.patient) receiver.error(this.#outage)
    else this.#queue.add(ticket)
    if (state.name === 'idle') this.#connectWhenDue('connecting')
    this.#watchQueue()

    return {
      cancel: () => {
        this.#queue.delete(ticket)
        ticket.link?.cancel(request)
        // Later, since the calls next in line may be about to be cancelled too.
        if (this.#queue.size) queueMicrotask(() => this.freed())
        this.#watchQueue()
      },
      grant: (events, size) => ticket.link?.grant(request, events, size),
      post: (message) => ticket.link?.send(message),
    }
  }

  reconnect(): void {
    const wasIdle = this.#state.name === 'idle'
    this.close()
    if (!wasIdle || this.#options.transport === 'ws') this.#connect(wasIdle ? 'connecting' : 'reconnecting')
  }

  /** Lets go of the socket, which closes once no call is under way on it. */
  close(): void {
    const state = this.#state
    this.#state = { name: 'idle' }
    this.#setbacks = this.#notBefore = 0
    this.#outage = undefined
    this.#watch(false)
    if (state.name === 'waiting') clearTimeout(state.timer)
    else if (state.name !== 'idle') state.link.retire()
  }

  opened(link: Link): void {
    this.#state = { name: 'open', link, since: performance.now() }
    this.#outage = undefined
    this.#owner.setStatus('open')
    this.freed()
  }

  freed(): void {
    if (!this.#queue.size) return
    for (const ticket of this.#queue) {
      const state = this.#state
      if (state.name !== 'open' || !state.link.takes(ticket.request)) break
      this.#queue.delete(ticket)
      this.#stopStallTimer()
      state.link.start(ticket)
    }
    this.#watchQueue()
  }

  #watchQueue(): void {
    if (!this.#queue.size || this.#state.name !== 'open') this.#stopStallTimer()
    else this.#stallTimer ??= setTimeout(() => this.#stalled(), STEADY)
  }

  #stopStallTimer(): void {
    if (this.#stallTimer) clearTimeout(this.#stallTimer)
    this.#stallTimer = undefined
  }

  /** A call ends sooner or later, and frees its place. Streams that have stayed open for a while may never. */
  #stalled(): void {
    const maxInFlight = this.#state.name === 'open' && this.#state.link.limitFilledByStreams
    this.#stallTimer = undefined
    if (maxInFlight) {
      const text = `Open streams take up all of the connection's maxInFlight (${maxInFlight}): close some, or raise it`
      for (const { receiver } of [...this.#queue]) receiver.error(new RpcError(429, text, { maxInFlight }))
    }
    this.#watchQueue()
  }

  lost(link: Link, error: RpcError): void {
    const state = this.#state
    if (!('link' in state) || state.link !== link) return
    this.#backOff(state)
    // What queued for a socket that was open has not been sent, and can wait for the next.
    if (state.name === 'connecting') {
      this.#outage = Object.assign(error, { reason: 'unreachable' as const })
      for (const { receiver } of [...this.#queue]) receiver.error(error)
    }
    this.#connectWhenDue('reconnecting')
  }

  retired(link: Link, { cause, untaken, tookCalls }: Handover): void {
    this.#queue = new Set([...untaken, ...this.#queue])
    if (cause === 'age' && untaken[0]) this.#noteOutlived(untaken[0])
    const state = this.#state
    if (state.name === 'open' && state.link === link) {
      // Streams that use a socket up by opening would do the same to the next, so they stay, and the next is not hurried.
      if (tookCalls || performance.now() - state.since >= (cause === 'age' ? LEAST_AGE : STEADY)) {
        this.close()
        link.shedStreams()
      } else {
        this.#backOff(state)
      }
    }
    if (this.#state.name === 'idle') this.#connectWhenDue('reconnecting')
    else this.freed()
  }

  /** A call that takes longer to send than a socket lives would start over for ever, and hold up the calls behind it. */
  #noteOutlived(ticket: Ticket): void {
    ticket.outlived = (ticket.outlived ?? 0) + 1
    if (ticket.outlived < MOST_OUTLIVED) return
    this.#queue.delete(ticket)
    const text = `${ticket.request.procedure} takes longer to send than the server's retireAfter.ms: raise that, or use HTTP`
    ticket.receiver.error(new RpcError(408, text))
  }

  #backOff(state: State): void {
    if (state.name === 'open' && performance.now() - state.since >= STEADY) this.#setbacks = 0
    this.#notBefore = performance.now() + backoffOf(this.#options, this.#setbacks++)
    this.#state = { name: 'idle' }
  }

  needsCause(): boolean {
    return [...this.#queue].some(({ request }) => request.patient)
  }

  #check({ procedure, headers }: ClientRequest): void {
    checkHeader('name', procedure)
    for (const name in headers) {
      if (VOUCHED.test(name))
        this.#owner.warn(`Over a socket, the server takes the header ${name} from the upgrade alone`)
    }
  }

  #connectWhenDue(status: Status): void {
    const wait = this.#notBefore - performance.now()
    const isNeeded = this.#owner.isNeeded()
    this.#watch(isNeeded)
    if (!isNeeded) return void this.#owner.setStatus('idle')
    if (wait <= 0) return void this.#connect(status)
    const timer = setTimeout(() => {
      this.#state = { name: 'idle' }
      this.#notBefore = 0
      this.#connectWhenDue('reconnecting')
    }, wait)
    this.#state = { name: 'waiting', timer }
    this.#owner.setStatus('reconnecting')
  }

  #watch(isNeeded: boolean): void {
    if (!isNeeded) this.#unwatch?.()
    this.#unwatch = isNeeded ? (this.#unwatch ?? watchNetwork((hint) => this.#doubt(hint))) : undefined
  }

  /** `offline` alone proves nothing, since a server on the same machine can still be reached. */
  #doubt(hint: NetworkHint): void {
    const state = this.#state
    if (state.name === 'open' && state.link.test()) return
    if (hint === 'offline') return
    // A socket that began to open on the last network may never finish.
    if (hint === 'online' || state.name === 'waiting') {
      this.close()
      if (state.name === 'open') state.link.shedStreams()
      if (this.#state.name === 'idle') this.#connectWhenDue('reconnecting')
    }
  }

  #connect(status: Status): void {
    this.#watch(true)
    this.#state = { name: 'connecting', link: new Link(this.#options, this) }
    this.#owner.setStatus(status)
  }
}
