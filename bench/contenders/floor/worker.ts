// No library: the same validation, and one JSON message a frame or a chunk.
import { DurableObject } from 'cloudflare:workers'
import { Count, DatedEvent, DatedOrder, Echo, JsonDatedOrder, Order, Post } from '../../api/compiled.ts'
import { findUser } from '../../api/users.ts'
import { EVENTS } from '../../api/values.ts'
import { type Env, notFound, toObject, upgrade } from '../sockets.ts'

type Handlers<Argument> = Record<string, ((argument: Argument) => unknown) | undefined>

const calls: Handlers<unknown> = {
  echo: (params) => Echo.parse(params),
  order: (params) => Order.parse(params),
  datedOrder: (params) => DatedOrder.parse(JsonDatedOrder.parse(params)),
}

const streams: Handlers<number> = { count: EVENTS.count, datedCount: (n) => DatedEvent.parse(EVENTS.datedCount(n)) }

async function signedEcho(token: unknown, params: unknown): Promise<object> {
  const user = await findUser(token)
  if (!user) throw new Error('Sign in first')
  return { ...Echo.parse(params), user }
}

async function answerLater(socket: WebSocket, id: number, result: Promise<unknown>): Promise<void> {
  try {
    socket.send(JSON.stringify({ id, result: await result }))
  } catch (error) {
    socket.send(JSON.stringify({ id, error: String(error) }))
  }
}

function answer(socket: WebSocket, frame: string, handlers: Handlers<unknown>): void {
  const { id, name, params, token } = JSON.parse(frame)
  if (name === 'signedEcho') return void answerLater(socket, id, signedEcho(token, params))
  try {
    const eventOf = streams[name]
    const to = eventOf ? Count.parse(params).to : 0
    for (let n = 1; n <= to; n++) socket.send(JSON.stringify({ id, event: eventOf?.(n) }))
    socket.send(JSON.stringify({ id, result: handlers[name]?.(params) }))
  } catch (error) {
    socket.send(JSON.stringify({ id, error: String(error) }))
  }
}

function outcomeOf({ name, params }: { name: string; params: unknown }): object {
  try {
    return { result: calls[name]?.(params) }
  } catch (error) {
    return { error: String(error) }
  }
}

function eventStream(to: number, eventOf: (n: number) => unknown): Response {
  const encoder = new TextEncoder()
  let n = 0
  const body = new ReadableStream({
    pull: (chunks) =>
      ++n > to ? chunks.close() : chunks.enqueue(encoder.encode(`data: ${JSON.stringify(eventOf(n))}\n\n`)),
  })
  return new Response(body, { headers: { 'content-type': 'text/event-stream' } })
}

async function serve(request: Request): Promise<Response> {
  const name = request.url.slice(request.url.lastIndexOf('/') + 1)
  if (name === 'ws') {
    return upgrade((socket) => {
      socket.accept()
      socket.addEventListener('message', ({ data }) => answer(socket, data, calls))
    })
  }
  if (name === 'batch') {
    const batch = await request.json<{ name: string; params: unknown }[]>()
    return Response.json(batch.map(outcomeOf))
  }
  const call = calls[name]
  const eventOf = streams[name]
  try {
    if (call) return Response.json(call(await request.json()))
    return eventOf ? eventStream(Count.parse(await request.json()).to, eventOf) : notFound()
  } catch (error) {
    return new Response(String(error), { status: 400 })
  }
}

/** Its topic is a broadcast to the object's other sockets, which stores nothing. */
export class Sockets extends DurableObject {
  override fetch(): Response {
    return upgrade((socket) => this.ctx.acceptWebSocket(socket))
  }

  override webSocketMessage(socket: WebSocket, frame: string): void {
    answer(socket, frame, frame.includes('"publish"') ? { publish: (params) => this.broadcast(params, socket) } : calls)
  }

  private broadcast(params: unknown, sender: WebSocket): void {
    const frame = JSON.stringify({ post: Post.parse(params) })
    for (const socket of this.ctx.getWebSockets()) if (socket !== sender && socket.readyState === 1) socket.send(frame)
  }
}

export default { fetch: (request: Request, env: Env) => toObject(request, env) ?? serve(request) }
