import { DECLARED, FILES, REOPEN, TYPES } from '../../messages/headers.ts'
import type { Exchange, Message } from '../../messages/message.ts'
import { createOutbox } from '../../messages/outbox.ts'

/** How many bytes may wait for a slow reader before the stream's producer is paused. */
const HIGH_WATER_MARK = 65_536

/** Bun closes a response that has been idle for 10 s, by a clock that ticks every 4 s. */
const BUN_NUDGE_INTERVAL = 4000

const encoder = /* @__PURE__ */ new TextEncoder()

export interface EventStream {
  body: ReadableStream<Uint8Array>
  /** Takes a stream's replies, from `ES_START` on. */
  write(message: Message): void
}

const field = (name: string, value: string | undefined): string => (value === undefined ? '' : `${name}: ${value}\n`)

/** Turns a stream's replies into server-sent events. The stream must have been opened with a credit of 1. */
export function createEventStream(
  stream: Required<Pick<Exchange, 'cancel' | 'grant'>>,
  heartbeatInterval: number,
): EventStream {
  let controller: ReadableStreamDefaultController<Uint8Array> | undefined
  let paused = false

  const outbox = createOutbox('', (text) => controller?.enqueue(encoder.encode(text)))
  const hasRoom = (): boolean => (controller?.desiredSize ?? 0) > 0
  const beat = (): unknown => hasRoom() && outbox.push('event: heartbeat\ndata: {}\n\n')
  // Also without heartbeats, for the reason that `keepAlive` gives.
  const heartbeat = setInterval(beat, heartbeatInterval || 2 ** 30)
  // A comment is no event, so clients skip it, and heartbeats stay as they were announced.
  const nudge =
    'Bun' in globalThis ? setInterval(() => hasRoom() && outbox.push(':\n\n'), BUN_NUDGE_INTERVAL) : undefined

  function release(): void {
    controller = undefined
    clearInterval(heartbeat)
    if (nudge) clearInterval(nudge)
  }

  function close(last: string): void {
    outbox.push(last)
    outbox.flush()
    controller?.close()
    release()
  }

  const body = new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given
      },
      pull() {
        if (paused) stream.grant(1)
        paused = false
      },
      cancel() {
        release()
        stream.cancel()
      },
    },
    { highWaterMark: HIGH_WATER_MARK, size: (chunk) => chunk.byteLength },
  )

  function write({ type, headers, body: data = '' }: Message): void {
    if (type === 'ES_EVENT') {
      outbox.push(
        `event: message\n${field('id', headers?.['event-id'])}${field(FILES, headers?.[FILES])}data: ${data}\n\n`,
      )
      if (hasRoom()) stream.grant(1)
      else paused = true
    } else if (type === 'ES_START') {
      outbox.push(`event: start\n${field('id', headers?.['event-id'])}data: {}\n\n`)
    } else if (type === 'ES_END') {
      // Some of Arri's clients stop at `end`, and others at `done`.
      if (headers?.reason === 'done') outbox.push('event: end\ndata: {}\n\n')
      close('event: done\ndata: {}\n\n')
    } else if (headers?.[REOPEN]) {
      // Without `done`, a browser's own EventSource reopens the stream too.
      close(`event: reopen\ndata: ${data}\n\n`)
    } else {
      outbox.push(
        `event: error\n${field(DECLARED, headers?.[DECLARED])}${field(TYPES, headers?.[TYPES])}data: ${data}\n\n`,
      )
    }
  }

  return { body, write }
}
