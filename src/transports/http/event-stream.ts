import { DECLARED, FILES, REOPEN, TYPES } from '../../messages/headers.ts'
import type { Exchange, Message } from '../../messages/message.ts'
import { createOutbox } from '../../messages/outbox.ts'
import { cutNear } from '../../messages/text.ts'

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
  let isClosing = false
  /** Text becomes bytes only as the reader takes it, since many streams may share one long event. */
  const backlog: string[] = []

  const outbox = createOutbox('', append)
  const hasRoom = (): boolean => !backlog.length && (controller?.desiredSize ?? 0) > 0
  const beat = (): unknown => hasRoom() && outbox.push('event: heartbeat\ndata: {}\n\n')
  // Also without heartbeats, for the reason that `keepAlive` gives.
  const heartbeat = setInterval(beat, heartbeatInterval || 2 ** 30)
  // A comment is no event, so clients skip it, and heartbeats stay as they were announced.
  const nudge =
    'Bun' in globalThis ? setInterval(() => hasRoom() && outbox.push(':\n\n'), BUN_NUDGE_INTERVAL) : undefined

  function append(text: string): void {
    backlog.push(text)
    drain()
  }

  function drain(): void {
    while (backlog.length && (controller?.desiredSize ?? 0) > 0) {
      const text = backlog.shift() as string
      const end = cutNear(text, HIGH_WATER_MARK)
      if (end < text.length) backlog.unshift(text.slice(end))
      controller?.enqueue(encoder.encode(text.slice(0, end)))
    }
    if (!isClosing || backlog.length) return
    controller?.close()
    release()
  }

  function release(): void {
    controller = undefined
    backlog.length = 0
    clearInterval(heartbeat)
    if (nudge) clearInterval(nudge)
  }

  function close(last: string): void {
    outbox.push(last)
    outbox.flush()
    isClosing = true
    drain()
  }

  const body = new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given
      },
      pull() {
        drain()
        if (!paused || backlog.length) return
        paused = false
        stream.grant(1)
      },
      cancel() {
        release()
        stream.cancel()
      },
    },
    { highWaterMark: HIGH_WATER_MARK, size: (chunk) => chunk.byteLength },
  )

  function pushEvent(head: string, data: string): void {
    if (data.length <= HIGH_WATER_MARK) return void outbox.push(`${head}${data}\n\n`)
    // Joined to anything, it would be copied.
    outbox.push(head)
    outbox.flush()
    append(data)
    outbox.push('\n\n')
  }

  function write({ type, headers, body: data = '' }: Message): void {
    if (type === 'ES_EVENT') {
      pushEvent(`event: message\n${field('id', headers?.['event-id'])}${field(FILES, headers?.[FILES])}data: `, data)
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
