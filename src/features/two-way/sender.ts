import { costOf } from '../../messages/credit.ts'
import { RpcError } from '../../messages/error.ts'
import type { Message } from '../../messages/message.ts'
import { unsendable } from '../../messages/replies.ts'

/** Hands a message to the request under way, or returns false if that is over. */
export type Post = (message: Message) => boolean

type Write = (value: unknown) => Pick<Message, 'body' | 'files'>

interface Waiting {
  event: Message
  resolve(): void
  reject(error: unknown): void
}

type State =
  /** No server has taken the call yet, or the one that had is gone. */
  | { name: 'unconnected' }
  | { name: 'connected'; post: Post; credit: number; hasEnded: boolean }
  | { name: 'over'; error: unknown }

/** The sending side of a two-way call. It hands each event over once, in order, as far as the server's credit goes. */
export class Sender {
  readonly #write: Write
  #state: State = { name: 'unconnected' }
  #waiting: Waiting[] = []
  /** Whether the user has called `end`. Every request of the call is told so. */
  #isComplete = false

  constructor(write: Write) {
    this.#write = write
  }

  get isConnected(): boolean {
    return this.#state.name === 'connected'
  }

  send(value: unknown): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#state.name === 'over') throw this.#state.error
      if (this.#isComplete) throw new RpcError(400, 'Nothing can be sent after end()')
      try {
        this.#waiting.push({ event: { type: 'EVENT', ...this.#write(value) }, resolve, reject })
      } catch (cause) {
        throw unsendable(cause)
      }
      this.#flush()
    })
  }

  end(): void {
    this.#isComplete = true
    this.#flush()
  }

  grant(credit: number, post: Post): void {
    if (this.#state.name === 'unconnected') this.#state = { name: 'connected', post, credit, hasEnded: false }
    else if (this.#state.name === 'connected') this.#state.credit += credit
    // A dispatcher may bring the first credit before it has returned its exchange.
    queueMicrotask(() => this.#flush())
  }

  disconnect(): void {
    if (this.isConnected) this.#state = { name: 'unconnected' }
  }

  /** Fails what has not been sent, and whatever is sent from now on. */
  stop(error: unknown): void {
    this.#state = { name: 'over', error }
    for (const { reject } of this.#waiting.splice(0)) reject(error)
  }

  #flush(): void {
    const state = this.#state
    if (state.name !== 'connected') return
    let sent = 0
    for (const { event, resolve } of this.#waiting) {
      if (state.credit <= 0 || !state.post(event)) break
      state.credit -= costOf(event)
      sent++
      resolve()
    }
    if (sent) this.#waiting = this.#waiting.slice(sent)
    if (this.#isComplete && !this.#waiting.length) state.hasEnded ||= state.post({ type: 'END' })
  }
}
