import type { Extent, LogEntry } from '../../state/core/log.ts'
import type { Address, Listening, Sink, SubscriberSocket, SubscriberSockets } from '../../state/core/platform.ts'
import { interruptionFor } from '../../state/core/subscriptions/interruptions.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'

// A Worker cannot be called, so it listens to a topic object on a socket, which lets that object hibernate too.
// A frame has a line `<id> <body>` for each entry. A last line with only an id says that the log goes on to there.

/**
 * The header of a Worker that reads such frames, and the tag of its socket. A Worker on edgemux 0.1.0 does not send it,
 * and reads only frames of one entry.
 */
const PAGES = 'pages'
/** The header of a Worker that has joined a presence. Its value is the second tag of the socket. */
const STREAM = 'seat'
/** The code that closes such a socket once its stream has resumed elsewhere. */
const REPLACED = 4000
/**
 * What a Worker sends on its socket to show that it lives, and what the runtime answers without waking the object. It
 * costs no subrequest, and as a frame it says nothing new: that the log goes on to 0.
 */
const BEAT = '0'

export const streamOf = (state: DurableObjectState, socket: WebSocket): string | undefined => state.getTags(socket)[1]

/** Tells such a socket from a client's, which has no tag. */
export const isFromWorker = (state: DurableObjectState, socket: WebSocket): boolean => state.getTags(socket).length > 0

export function acceptWorker(state: DurableObjectState, request: Request, extent: Extent): Response {
  const { 0: client, 1: socket } = new WebSocketPair()
  const stream = request.headers.get(STREAM)
  state.acceptWebSocket(socket, request.headers.has(PAGES) ? [PAGES, ...(stream ? [stream] : [])] : [])
  return new Response(null, { status: 101, webSocket: client, headers: { extent: JSON.stringify(extent) } })
}

export function workerSockets(state: DurableObjectState): SubscriberSockets {
  const describe = (socket: WebSocket): SubscriberSocket => ({
    get isOpen() {
      return socket.readyState === WebSocket.OPEN
    },
    get heardAt() {
      return state.getWebSocketAutoResponseTimestamp(socket)?.getTime()
    },
    close: (why) => answerClose(socket, why === 'replaced' ? REPLACED : 1012),
  })
  return {
    list: (stream) => state.getWebSockets(stream).map(describe),
    send: (entries, end) => sendToWorkers(state, entries, end),
    expectBeats: () => state.setWebSocketAutoResponse(new WebSocketRequestResponsePair(BEAT, BEAT)),
  }
}

function sendToWorkers(state: DurableObjectState, entries: LogEntry[], end: number): void {
  const sockets = state.getWebSockets()
  if (!sockets.length) return
  const lines = entries.map(([id, body]) => `${id} ${body}`)
  if (entries.at(-1)?.[0] !== end) lines.push(`${end}`)
  const frame = lines.join('\n')
  const isSingle = lines.length === 1 && entries.length === 1
  for (const socket of sockets) {
    try {
      if (isSingle || state.getTags(socket).includes(PAGES)) socket.send(frame)
      else answerClose(socket, 1012)
    } catch {
      // It is closing, and its subscriber will reopen from its cursor.
    }
  }
}

function readFrame(frame: string): { entries: LogEntry[]; end: number } {
  const entries: LogEntry[] = []
  let end = 0
  for (const line of frame.split('\n')) {
    const space = line.indexOf(' ')
    end = Number(space < 0 ? line : line.slice(0, space))
    if (space >= 0) entries.push([end, line.slice(space + 1)])
  }
  return { entries, end }
}

/** Each subscriber has a socket of its own, since one cannot be shared between requests. */
export async function connectFromWorker(
  stub: unknown,
  address: Address,
  sink: Sink,
  depth: number,
): Promise<Listening> {
  const headers = {
    upgrade: 'websocket',
    [PAGES]: '1',
    ...(sink.stream && { [STREAM]: sink.stream }),
    depth: `${depth}`,
  }
  const response = await (stub as DurableObjectStub).fetch(new Request('https://edgemux/', { headers }))
  const socket = response.webSocket
  if (!socket) throw new TypeError(`The binding "${address.binding}" is not a TopicObject`)
  let beats: ReturnType<typeof setInterval> | undefined
  socket.accept()
  socket.addEventListener('close', ({ code }) => sink.fail(interruptionFor(code === REPLACED ? 'replaced' : 'lost')))
  socket.addEventListener('error', () => sink.fail(interruptionFor('lost')))
  socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
    const { entries, end } = readFrame(data)
    sink.offer(entries, end)
  })
  return {
    extent: JSON.parse(response.headers.get('extent') as string),
    beatEvery(milliseconds) {
      beats = setInterval(() => socket.readyState === WebSocket.OPEN && socket.send(BEAT), milliseconds)
    },
    close() {
      clearInterval(beats)
      answerClose(socket, 1000)
    },
  }
}
