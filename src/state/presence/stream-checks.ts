import type { KeyObject } from '../core/key-object.ts'
import type { MemberStream, MemberStreams, StreamListener } from './member-streams.ts'

/** How many milliseconds late an answer or a beat may be. */
const PATIENCE = 5000

/** Finds the streams whose Worker or socket object has gone without a word. */
export class StreamChecks {
  readonly #object: KeyObject
  readonly #streams: MemberStreams
  readonly #onGone: (name: string) => void

  constructor(object: KeyObject, streams: MemberStreams, onGone: (name: string) => void) {
    this.#object = object
    this.#streams = streams
    this.#onGone = onGone
  }

  /** A stream's own socket is lost without a close where the key's object restarts. */
  checkSocket(name: string): void {
    if (!this.#streams.open.get(name)?.host && !this.#object.runtime.sockets.list(name).length) this.#onGone(name)
  }

  /** Ends a stream that has resumed elsewhere. One that does not hear of it ends when it finds its client gone. */
  endReplaced(name: string, { host: listener }: MemberStream): void {
    const { runtime, depth } = this.#object
    if (!listener) for (const socket of runtime.sockets.list(name)) socket.close('replaced')
    else runtime.waitUntil(Promise.allSettled([runtime.reach(listener)?.unseat(listener.token, name, depth.next)]))
  }

  /** `period` is the time between two checks, in which a socket beats more than once. */
  check(period: number): void {
    const byToken = new Map<string, { listener: StreamListener; names: string[] }>()
    for (const [name, stream] of [...this.#streams.open]) {
      const { host: listener } = stream
      if (!listener) this.#checkBeats(name, stream, period)
      else if (byToken.has(listener.token)) byToken.get(listener.token)?.names.push(name)
      else byToken.set(listener.token, { listener, names: [name] })
    }
    for (const { listener, names } of byToken.values()) {
      this.#object.runtime.waitUntil(this.#checkObject(listener, names))
    }
  }

  #checkBeats(name: string, { since }: MemberStream, period: number): void {
    const [socket] = this.#object.runtime.sockets.list(name)
    if (socket) {
      if (Date.now() - (socket.heardAt ?? since) <= period + PATIENCE) return
      socket.close('lost')
    }
    this.#onGone(name)
  }

  /** One request may fail for a passing reason, so an object that does not answer keeps its streams until the next. */
  async #checkObject(listener: StreamListener, names: string[]): Promise<void> {
    const held = await this.#ask(listener)
    for (const name of names) {
      const stream = this.#streams.open.get(name)
      if (!stream) continue
      if (held ? !held.has(name) : stream.doubted) this.#onGone(name)
      else if (!held || stream.doubted) this.#streams.put(name, { ...stream, doubted: !held })
    }
  }

  async #ask(listener: StreamListener): Promise<Set<string> | undefined> {
    const { binding, objectId, token } = listener
    const { runtime, depth } = this.#object
    let cancelTimer: (() => void) | undefined
    try {
      const stub = runtime.reach(listener)
      if (!stub) return new Set()
      const late = new Promise<never>((_, reject) => {
        cancelTimer = runtime.schedule(() => reject(new Error(`No answer within ${PATIENCE} ms`)), PATIENCE)
      })
      return new Set(await Promise.race([stub.seats(token, depth.next), late]))
    } catch (error) {
      console.error(`edgemux: the socket object ${binding} ${objectId} did not answer a presence's check:`, error)
      return undefined
    } finally {
      cancelTimer?.()
    }
  }
}
