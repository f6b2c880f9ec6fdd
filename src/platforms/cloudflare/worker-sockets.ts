import type { Entry, Extent } from '../../state/core/log.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'

// A Worker cannot be called, so it listens to a topic object on a socket, which lets that object hibernate too.
// A frame has a line `<id> <body>` for each entry. A last line with only an id says that the log goes on to there.

/**
 * The header of a Worker that reads such frames, and the tag of its socket. A Worker on edgemux 0.1.0 does not send it,
 * and reads only frames of one entry.
 */
export const PAGES = 'pages'
/** The header of a Worker that has joined a presence. Its value is the second tag of the socket. */
export const SEAT = 'seat'
/** The code that closes such a socket once its stream has resumed elsewhere. */
export const REPLACED = 4000

export function acceptWorker(state: DurableObjectState, request: Request, extent: Extent): Response {
  const { 0: client, 1: socket } = new WebSocketPair()
  const seat = request.headers.get(SEAT)
  state.acceptWebSocket(socket, request.headers.has(PAGES) ? [PAGES, ...(seat ? [seat] : [])] : [])
  return new Response(null, { status: 101, webSocket: client, headers: { extent: JSON.stringify(extent) } })
}

export function sendToWorkers(state: DurableObjectState, entries: Entry[], end: number): void {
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

export function readFrame(frame: string): { entries: Entry[]; end: number } {
  const entries: Entry[] = []
  let end = 0
  for (const line of frame.split('\n')) {
    const space = line.indexOf(' ')
    end = Number(space < 0 ? line : line.slice(0, space))
    if (space >= 0) entries.push([end, line.slice(space + 1)])
  }
  return { entries, end }
}
