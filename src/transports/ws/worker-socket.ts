import { Connection, type ConnectionSetup } from './connection.ts'
import { onReload } from './reload.ts'

/** Answers a peer's close, which it otherwise waits for. Codes such as 1005 and 1006 cannot be sent back. */
export function answerClose(socket: WebSocket, code: number): void {
  try {
    socket.close(code >= 3000 || code === 1011 || code === 1012 ? code : 1000)
  } catch {}
}

/**
 * Holds a socket in the Worker itself. This drives the pair without crossws's Cloudflare adapter, which closes the
 * wrong end of it and cannot set `binaryType`.
 */
export async function holdInWorker(setup: Omit<ConnectionSetup, 'socket'>, signal: AbortSignal): Promise<Response> {
  const { 0: client, 1: socket } = new WebSocketPair()
  const connection = new Connection({ ...setup, socket })
  // A Blob, the default, can only be read asynchronously, which would reorder frames.
  socket.binaryType = 'arraybuffer'
  socket.accept()
  socket.addEventListener('message', ({ data }) => connection.receive(data))
  socket.addEventListener('error', () => connection.closed(1006, ''))
  socket.addEventListener('close', ({ code, reason }) => {
    connection.closed(code, reason)
    answerClose(socket, code)
  })
  const opened = connection.open()
  // A client that leaves during the upgrade causes no close event, and its request is cancelled.
  const leave = (): void => setup.waitUntil?.(opened.then(() => connection.closed(1006, '')))
  if (signal.aborted) leave()
  else signal.addEventListener('abort', leave)
  await opened
  if (onReload && !connection.isClosed) {
    const stop = onReload(connection.since ?? 0, () => connection.dismiss('reload'))
    for (const end of ['close', 'error'] as const) socket.addEventListener(end, stop)
  }
  return new Response(null, { status: 101, webSocket: client })
}
