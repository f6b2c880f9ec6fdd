import { noAnswer, RpcError } from '../../messages/error.ts'
import { checkHeader } from '../../messages/headers.ts'
import type { Exchange } from '../../messages/message.ts'
import type { ClientRequest, Dispatcher, Receiver } from '../dispatcher.ts'
import type { NetworkHint } from '../network.ts'
import type { ClientOptions, Status } from '../options.ts'
import type { ClientTransport, DispatcherOwner } from '../session.ts'
import { backoffOf, STEADY, type Timer } from '../timing.ts'
import { hasAddress } from '../url.ts'
import { Link, type LinkOwner } from './link.ts'
import type { Pending } from './part.ts'

type State =
  /** No socket, and nothing that needs one. */
  | { name: 'idle' }
  | { name: 'connecting'; link: Link }
  | { name: 'open'; link: Link; since: number }
  /** Backing off before the next socket. */
  | { name: 'waiting'; timer: Timer }

/** Multiplexes calls over one socket, which it opens at the first call and reopens while anything needs it. */
class WsDispatcher implements Dispatcher, LinkOwner {
  readonly carriesFiles = true
  readonly #options: ClientOptions
  readonly #owner: DispatcherOwner
  /** Not yet sent, in order: the socket is not ready, or the server has all the calls that it takes. */
  #queue = new Set<Pending>()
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

  constructor(owner: DispatcherOwner) {
    this.#options = owner.options
    this.#owner = owner
    const { fetch, dispatchers, wsConnectionUrl, baseUrl } = owner.options
    // In a server's loader, only its `fetch` knows where a relative address leads.
    const isLoader = fetch && !dispatchers?.ws && !hasAddress(wsConnectionUrl ?? baseUrl)
    if (isLoader && owner.preferred === 'ws') owner.preferred = 'http'
  }

  dispatch(request: ClientRequest, receiver: Receiver): Exchange {
    const pending: Pending = { request, receiver, link: undefined, position: 0 }
    const state = this.#state
    checkHeader('name', request.procedure)
    if (state.name === 'open' && state.link.takes(request) && !this.#queue.size) state.link.start(pending)
    else if (this.#outage && !request.patient) receiver.error(this.#outage)
    else this.#queue.add(pending)
    if (state.name === 'idle') this.#connectWhenDue('connecting')
    this.#watchQueue()

    return {
      cancel: () => {
        this.#queue.delete(pending)
        pending.link?.cancel(request)
        // Later, since the calls next in line may be about to be cancelled too.
        if (this.#queue.size) queueMicrotask(() => this.freed())
        this.#watchQueue()
      },
      grant: (events, size) => pending.link?.grant(request, events, size),
      post: (message) => pending.link?.send(message),
    }
  }

  reconnect(): void {
    const wasIdle = this.#state.name === 'idle'
    this.close()
    if (!wasIdle || this.#owner.preferred === 'ws') this.#connect(wasIdle ? 'connecting' : 'reconnecting')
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
    for (const pending of this.#queue) {
      const state = this.#state
      if (state.name !== 'open' || !state.link.takes(pending.request)) break
      this.#queue.delete(pending)
      this.#stopStallTimer()
      state.link.start(pending)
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
    if (state.name === 'connecting') {
      this.#outage = Object.assign(error, { reason: 'unreachable' as const })
      for (const { receiver } of [...this.#queue]) receiver.error(error)
    } else {
      // What has not been sent can wait for the next socket. A call with `retry` would then overtake those that were cut off.
      const unsent = Object.assign(noAnswer('unreachable', error.message, error), { data: { wasQueued: true } })
      for (const { request, receiver } of [...this.#queue]) if (request['~retries']) receiver.error(unsent)
    }
    this.#connectWhenDue('reconnecting')
  }

  retired(link: Link, untaken: Pending[], leastAge: number): void {
    this.#queue = new Set([...untaken, ...this.#queue])
    const state = this.#state
    if (state.name === 'open' && state.link === link) {
      if (performance.now() - state.since >= leastAge) {
        this.close()
        link.shedStreams()
      } else {
        this.#backOff(state)
      }
    }
    if (this.#state.name === 'idle') this.#connectWhenDue('reconnecting')
    else this.freed()
  }

  #backOff(state: State): void {
    if (state.name === 'open' && performance.now() - state.since >= STEADY) this.#setbacks = 0
    this.#notBefore = performance.now() + backoffOf(this.#options, this.#setbacks++)
    this.#state = { name: 'idle' }
  }

  needsCause(): boolean {
    return [...this.#queue].some(({ request }) => request.patient)
  }

  #connectWhenDue(status: Status): void {
    const wait = this.#notBefore - performance.now()
    const isNeeded = this.#owner.isNeeded('ws')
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
    this.#unwatch = isNeeded ? (this.#unwatch ?? this.#owner.watchNetwork?.((hint) => this.#doubt(hint))) : undefined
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
    this.#state = { name: 'connecting', link: new Link(this.#options, this.#owner.hooks, this) }
    this.#owner.setStatus(status)
  }
}

/** Carries all calls and streams over one socket, which opens at the first. */
export const wsTransport = (): ClientTransport => ({ '~name': 'ws', '~create': (owner) => new WsDispatcher(owner) })
