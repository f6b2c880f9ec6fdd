import { SIZE_WINDOW, sizeOfEvent } from '../../messages/credit.ts'
import { isLastReply, type MessageHeaders } from '../../messages/message.ts'
import type { Receiver } from '../dispatcher.ts'
import { type NetworkHint, PROOF_TIME } from '../network.ts'
import type { Watchdog } from '../timing.ts'
import { createEventParser } from './sse.ts'

/** Reads a response of server-sent events, as far as the reader's credit goes. */
export class EventReader {
  readonly #receiver: Receiver
  readonly #watchdog: Watchdog
  /** `done` after the server's last event, or once cancelled. */
  #state: 'waiting' | 'streaming' | 'done' = 'waiting'
  /** These go below 0, since a chunk holds any number of events. */
  #credit: number
  #sizeCredit = SIZE_WINDOW
  #wake: (() => void) | undefined
  #interval = 0
  /** Since when it has waited for a chunk, by the clock that goes on while a device sleeps. */
  #silentSince: number | undefined

  constructor(receiver: Receiver, watchdog: Watchdog, credit: number) {
    this.#receiver = receiver
    this.#watchdog = watchdog
    this.#credit = credit
  }

  grant(events: number, size = 0): void {
    this.#credit += events
    this.#sizeCredit += size
    this.#wake?.()
  }

  stop(): void {
    this.#state = 'done'
    this.#wake?.()
  }

  /** A response cannot be asked for a sign of life, so a stream that is in doubt is opened again where it can be. */
  doubt(hint: NetworkHint): void {
    if (this.#state === 'done') return
    const silence = Date.now() - (this.#silentSince ?? Date.now())
    // What came while the page was frozen may be about to be read.
    if (this.#interval && silence > this.#interval + PROOF_TIME) this.#watchdog.expectWithin(PROOF_TIME)
    if (hint !== 'return') this.#receiver['~reopen']?.()
    else if (silence > PROOF_TIME) this.#receiver.move?.()
  }

  /** Throws if the response ends before the stream has. */
  async read(body: ReadableStream<Uint8Array>, headers: MessageHeaders): Promise<void> {
    const chunks = body.getReader()
    this.#interval = Number(headers['heartbeat-interval'])
    const parse = createEventParser((message) => {
      const isStart = message.type === 'ES_START'
      // The response's headers belong to the start, which not every server sends.
      if (this.#state === 'waiting') {
        this.#state = 'streaming'
        this.#receiver.message({ type: 'ES_START', headers: isStart ? { ...headers, ...message.headers } : headers })
      }
      if (!isStart) this.#receiver.message(message)
      if (isLastReply(message)) this.stop()
      if (message.type !== 'ES_EVENT') return
      this.#credit--
      this.#sizeCredit -= sizeOfEvent(message)
    })

    while (this.#state !== 'done') {
      if (this.#credit < 0 || this.#sizeCredit < 0) {
        // Silence means nothing while we are not reading.
        this.#watchdog.stop()
        await new Promise<void>((resolve) => (this.#wake = resolve))
        continue
      }
      this.#watchdog.expectHeartbeat(this.#interval)
      this.#silentSince = Date.now()
      const { done, value } = await chunks.read()
      this.#silentSince = undefined
      if (done) throw new Error('the stream was cut short')
      parse(value)
    }
    // A custom fetch may ignore its signal.
    chunks.cancel().catch(() => {})
  }
}
