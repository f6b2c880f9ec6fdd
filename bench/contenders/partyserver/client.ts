// Its own client, `partysocket`, adds only reconnection to a plain socket.
import type { Client, Route } from '../client.ts'

export function connect(route: Route): Client {
  const pending = new Map<number, PromiseWithResolvers<never>>()
  let socket: WebSocket | undefined
  let lastId = 0

  /** A socket belongs to one room, so a client joins the first that it is asked for. */
  function join(room: string): WebSocket {
    socket ??= new route.WebSocket(`${route.origin.replace('http', 'ws')}/parties/rooms/${room}`)
    return socket
  }

  function onAnswer({ data }: MessageEvent): void {
    const { id, result, error } = JSON.parse(data)
    if (error) pending.get(id)?.reject(new Error(error))
    else pending.get(id)?.resolve(result as never)
    pending.delete(id)
  }

  async function send(name: string, params: { room: string; n?: number }): Promise<never> {
    const socket = join(params.room)
    if (!socket.readyState) {
      socket.onmessage = onAnswer
      await new Promise((resolve) => socket.addEventListener('open', resolve))
    }
    const answer = Promise.withResolvers<never>()
    pending.set(++lastId, answer)
    socket.send(JSON.stringify({ id: lastId, name, params }))
    return answer.promise
  }

  return {
    room: {
      publish: (room, n) => send('post', { room, n }),
      subscribe(room, onEvent) {
        join(room).onmessage = ({ data }) => onEvent(JSON.parse(data).n)
        return new Promise((_, reject) => join(room).addEventListener('error', reject))
      },
      countRows: (room) => send('countRows', { room }),
    },
    close: () => socket?.close(),
  }
}
