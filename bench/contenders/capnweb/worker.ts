import { newWorkersRpcResponse, RpcTarget } from 'capnweb'
import { Count, DatedEvent, DatedOrder, Echo, Order, Tick } from '../../api/compiled.ts'
import { findUser } from '../../api/users.ts'
import { checkSize, EVENTS, fold } from '../../api/values.ts'
import { type Env, notFound, toObject } from '../sockets.ts'

function streamOf(to: number, eventOf: (n: number) => unknown): ReadableStream {
  let n = 0
  return new ReadableStream({ pull: (events) => (++n > to ? events.close() : events.enqueue(eventOf(n))) })
}

/** Its calls have neither headers nor middleware, so the token comes once, and each method checks it. */
class Account extends RpcTarget {
  readonly #token: string

  constructor(token: string) {
    super()
    this.#token = token
  }

  async signedEcho(params: unknown): Promise<unknown> {
    const user = await findUser(this.#token)
    if (!user) throw new Error('Sign in first')
    return { ...Echo.parse(params), user }
  }
}

class Procedures extends RpcTarget {
  signIn(token: string): Account {
    return new Account(token)
  }

  echo(params: unknown): unknown {
    return Echo.parse(params)
  }

  order(params: unknown): unknown {
    return Order.parse(params)
  }

  datedOrder(params: unknown): unknown {
    return DatedOrder.parse(DatedOrder.parse(params))
  }

  count(params: unknown): ReadableStream {
    return streamOf(Count.parse(params).to, EVENTS.count)
  }

  datedCount(params: unknown): ReadableStream {
    return streamOf(Count.parse(params).to, (n) => DatedEvent.parse(EVENTS.datedCount(n)))
  }

  async digest(events: ReadableStream): Promise<number> {
    let digest = 0
    for await (const event of events) digest = fold(digest, Tick.parse(event))
    return digest
  }

  file(bytes: Uint8Array): Uint8Array {
    return checkSize(bytes)
  }
}

export type { Procedures }

const serve = (request: Request): Promise<Response> | Response =>
  request.url.includes('/rpc') ? newWorkersRpcResponse(request, new Procedures()) : notFound()

/** A Cap'n Web session lives in memory, so this object cannot hibernate. */
export class Sockets {
  fetch(request: Request): Promise<Response> | Response {
    return serve(request)
  }
}

export default { fetch: (request: Request, env: Env) => toObject(request, env) ?? serve(request) }
