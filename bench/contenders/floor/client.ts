import { reviveDates } from '../../api/values.ts'
import { type Client, type Route, socketUrl, usesSocket } from '../client.ts'
import { readEvents } from '../read-events.ts'

interface Pending {
  resolve(result: unknown): void
  reject(error: Error): void
  onEvent?: ((event: unknown) => void) | undefined
}

const next = (socket: WebSocket, type: string): Promise<Event> =>
  new Promise((resolve) => socket.addEventListener(type, resolve, { once: true }))

/** A socket that opens at its first use, and carries one exchange at a time: some frames, then one in answer. */
function exchanging(
  route: Route,
  path: string,
): { exchange(frames: (string | ArrayBuffer)[]): Promise<unknown>; close(): void } {
  let socket: WebSocket | undefined
  return {
    async exchange(frames) {
      socket ??= new route.WebSocket(`${route.origin.replace('http', 'ws')}/rpc/${path}`)
      if (!socket.readyState) await next(socket, 'open')
      for (const frame of frames) socket.send(frame)
      return ((await next(socket, 'message')) as MessageEvent).data
    },
    close: () => socket?.close(),
  }
}

function overSocket(route: Route): Client {
  const digests = exchanging(route, 'digests')
  const files = exchanging(route, 'files')
  const socket = new route.WebSocket(socketUrl(route))
  const opened = next(socket, 'open')
  const pending = new Map<number, Pending>()
  let onPost: ((post: { room: string; n: number }) => void) | undefined
  let lastId = 0

  socket.onmessage = ({ data }) => {
    const { id, event, result, error, post } = JSON.parse(data)
    if (post) return onPost?.(post)
    const call = pending.get(id) as Pending
    if (event) return call.onEvent?.(reviveDates(event))
    pending.delete(id)
    if (error) call.reject(new Error(error))
    else call.resolve(result && reviveDates(result))
  }

  const send = (name: string, params: unknown, onEvent?: Pending['onEvent']): Promise<unknown> =>
    new Promise((resolve, reject) => {
      pending.set(++lastId, { resolve, reject, onEvent })
      const frame = JSON.stringify({ id: lastId, name, params, token: route.token })
      if (socket.readyState) socket.send(frame)
      else void opened.then(() => socket.send(frame))
    })

  return {
    call: send,
    stream: (name, to, onEvent) => send(name, { to }, onEvent) as Promise<void>,
    async digest(events) {
      const frames = [...events.map((event) => JSON.stringify(event)), '']
      const { result, error } = JSON.parse((await digests.exchange(frames)) as string)
      if (error) throw new Error(error)
      return result
    },
    async file(file) {
      const answer = await files.exchange([await file.arrayBuffer()])
      if (typeof answer === 'string') throw new Error(answer)
      return answer as Uint8Array
    },
    topic: {
      publish: (room, n) => send('publish', { room, n }),
      subscribe(room, onEvent) {
        onPost = (post) => post.room === room && onEvent(post.n)
        return new Promise((_, reject) => socket.addEventListener('error', reject))
      },
    },
    close() {
      for (const each of [socket, digests, files]) each.close()
    },
  }
}

/** Sends the calls of one turn as one JSON array, and gets their outcomes as another. */
function batching(post: (name: string, params: unknown) => Promise<Response>): NonNullable<Client['call']> {
  let waiting: (Pending & { call: object })[] = []
  async function send(batch: typeof waiting): Promise<void> {
    const response = await post(
      'batch',
      batch.map(({ call }) => call),
    )
    const outcomes = await response.json<{ result: Record<string, unknown>; error?: string }[]>()
    for (const [at, { result, error }] of outcomes.entries()) {
      if (error) batch[at]?.reject(new Error(error))
      else batch[at]?.resolve(reviveDates(result))
    }
  }
  function flush(): void {
    const batch = waiting
    waiting = []
    send(batch).catch((error) => batch.map(({ reject }) => reject(error)))
  }
  return (name, params) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ call: { name, params }, resolve, reject }) === 1) setImmediate(flush)
    })
}

function overHttp({ origin, transport }: Route): Client {
  const headers = { 'content-type': 'application/json' }
  const post = (name: string, params: unknown): Promise<Response> =>
    fetch(`${origin}/rpc/${name}`, { method: 'POST', headers, body: JSON.stringify(params) })
  async function call(name: string, params: unknown): Promise<unknown> {
    const response = await post(name, params)
    if (!response.ok) throw new Error(await response.text())
    return reviveDates(await response.json())
  }
  return {
    call: transport === 'batch' ? batching(post) : call,
    stream: async (name, to, onEvent) => readEvents(await post(name, { to }), (event) => onEvent(reviveDates(event))),
    async file(body) {
      const response = await fetch(`${origin}/rpc/file`, { method: 'POST', body })
      if (!response.ok) throw new Error(await response.text())
      return response.arrayBuffer()
    },
    close() {},
  }
}

export const connect = (route: Route): Client => (usesSocket(route) ? overSocket(route) : overHttp(route))
