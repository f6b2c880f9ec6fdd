import { REPLACED } from '../../platforms/cloudflare/worker-sockets.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'
import { stubOf } from '../core/delivery/listener.ts'
import type { RequestDepth } from '../core/depth.ts'
import type { Seat, SeatHost, Seats } from './member-streams.ts'

/**
 * What a Worker sends on its socket to show that it lives, and what the runtime answers without waking the object. It
 * costs no subrequest, and as a frame it says nothing new: that the log goes on to 0.
 */
export const BEAT = '0'

/** How many milliseconds late an answer or a beat may be. */
const PATIENCE = 5000

/** Finds the seats whose host has gone without a word. */
export class Hosts {
  readonly #state: DurableObjectState
  readonly #depth: RequestDepth
  readonly #seats: Seats
  readonly #vacate: (name: string) => void

  constructor(state: DurableObjectState, depth: RequestDepth, seats: Seats, vacate: (name: string) => void) {
    this.#state = state
    this.#depth = depth
    this.#seats = seats
    this.#vacate = vacate
  }

  /** A Worker's socket is lost without a close where the key's own object restarts. */
  checkLink(name: string): void {
    if (!this.#seats.open.get(name)?.host && !this.#state.getWebSockets(name).length) this.#vacate(name)
  }

  /** Has the host of a seat end its stream. One that does not hear of it ends the stream when it finds its client gone. */
  unseat(name: string, { host }: Seat): void {
    if (!host) for (const socket of this.#state.getWebSockets(name)) answerClose(socket, REPLACED)
    else {
      const told = stubOf(this.#depth.env, host)?.unseat(host.token, name, this.#depth.next)
      this.#state.waitUntil(Promise.allSettled([told]))
    }
  }

  /** `period` is the time between two checks, in which a Worker beats more than once. */
  check(period: number): void {
    const byToken = new Map<string, { host: SeatHost; names: string[] }>()
    for (const [name, seat] of [...this.#seats.open]) {
      const { host } = seat
      if (!host) this.#checkWorker(name, seat, period)
      else if (byToken.has(host.token)) byToken.get(host.token)?.names.push(name)
      else byToken.set(host.token, { host, names: [name] })
    }
    for (const { host, names } of byToken.values()) this.#state.waitUntil(this.#checkObject(host, names))
  }

  #checkWorker(name: string, { since }: Seat, period: number): void {
    const [socket] = this.#state.getWebSockets(name)
    if (socket) {
      const heard = this.#state.getWebSocketAutoResponseTimestamp(socket)?.getTime() ?? since
      if (Date.now() - heard <= period + PATIENCE) return
      answerClose(socket, 1012)
    }
    this.#vacate(name)
  }

  /** One request may fail for a passing reason, so an object that does not answer keeps its seats until the next. */
  async #checkObject(host: SeatHost, names: string[]): Promise<void> {
    const held = await this.#ask(host)
    for (const name of names) {
      const seat = this.#seats.open.get(name)
      if (!seat) continue
      if (held ? !held.has(name) : seat.doubted) this.#vacate(name)
      else if (!held || seat.doubted) this.#seats.put(name, { ...seat, doubted: !held })
    }
  }

  async #ask(host: SeatHost): Promise<Set<string> | undefined> {
    const { binding, objectId, token } = host
    let timer: ReturnType<typeof setTimeout> | undefined
    try {
      const stub = stubOf(this.#depth.env, host)
      if (!stub) return new Set()
      const late = new Promise<never>((_, reject) => {
        timer = setTimeout(() => reject(new Error(`No answer within ${PATIENCE} ms`)), PATIENCE)
      })
      return new Set(await Promise.race([stub.seats(token, this.#depth.next), late]))
    } catch (error) {
      console.error(`edgemux: the socket object ${binding} ${objectId} did not answer a presence's check:`, error)
      return undefined
    } finally {
      clearTimeout(timer)
    }
  }
}
