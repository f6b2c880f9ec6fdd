// No library: the same validation, and one JSON message a frame or a chunk.
import { DurableObject } from 'cloudflare:workers'
import { Count, DatedEvent, DatedOrder, Echo, JsonDatedOrder, Order, Post, Tick } from '../../api/compiled.ts'
import { findUser } from '../../api/users.ts'
import { checkSize, EVENTS, fold } from '../../api/values.ts'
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

/** Takes a frame for each event, and answers at an empty one. */
function digesting(socket: WebSocket): (frame: string) => void {
  let outcome: { result: number; error?: string } = { result: 0 }
  return (frame) => {
    if (!frame) {
      socket.send(JSON.stringify(outcome))
      outcome = { result: 0 }
      return
    }
    const event = Tick.safeParse(JSON.parse(frame))
    if (event.success) outcome.result = fold(outcome.result, event.data)
    else outcome.error = event.error.message
  }
}

/** Takes a file as one binary frame, and answers with it, or with text if it is refused. */
function echoing(socket: WebSocket): (frame: ArrayBuffer) => void {
  return (frame) => {
    try {
      socket.send(checkSize(frame))
    } catch (error) {
      socket.send(String(error))
    }
  }
}

function listen(readerOf: (socket: WebSocket) => (frame: never) => void): Response {
  return upgrade((socket) => {
    const read = readerOf(socket)
    socket.accept()
    socket.addEventListener('message', ({ data }) => read(data as never))
  })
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
  if (name === 'ws') return listen((socket) => (frame: string) => answer(socket, frame, calls))
  if (name === 'digests') return listen(digesting)
  if (name === 'files') return listen(echoing)
  if (name === 'batch') {
    const batch = await request.json<{ name: string; params: unknown }[]>()
    return Response.json(batch.map(outcomeOf))
  }
  const call = calls[name]
  const eventOf = streams[name]
  try {
    if (name === 'file') return new Response(checkSize(await request.arrayBuffer()))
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
