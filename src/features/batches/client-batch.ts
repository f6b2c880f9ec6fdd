import type { ClientRequest, Receiver } from '../../client/dispatcher.ts'
import { writeMessage } from '../../messages/encode.ts'
import { noAnswer, type RpcError } from '../../messages/error.ts'
import { SEPARATOR } from '../../messages/frames.ts'
import { SINGLY } from '../../messages/headers.ts'
import { type Exchange, type Message, type MessageHeaders, PROTOCOL } from '../../messages/message.ts'
import { parseMessage } from '../../messages/parse.ts'
import { readFailure } from '../../messages/replies.ts'
import { BATCH_PATH, BATCH_TYPE, createReplySplitter } from './wire.ts'

/** A call that waits for a batch, or is in one. */
export interface Member {
  readonly request: ClientRequest
  readonly receiver: Receiver
  /** Takes it out of wherever it is now. */
  cancel(): void
}

export interface BatchOwner {
  send(request: ClientRequest, receiver: Receiver): Exchange | undefined
  /** Takes back calls that have not run, because a batch may hold no more than `maxCalls`, if that is known. */
  refused(members: Member[], maxCalls: number | undefined): void
  /** Takes back a call that has not run, because no batch can carry its procedure. */
  excluded(member: Member): void
}

const pick = (headers: MessageHeaders, passes: (name: string) => boolean): MessageHeaders =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => passes(name)))

/** One request that holds several calls, and the reading of their replies. */
export class Batch implements Receiver {
  readonly #owner: BatchOwner
  /** Those that wait for a reply, by id. */
  readonly #members = new Map<string | undefined, Member>()
  #exchange: Exchange | undefined
  #hasCancelled = false

  constructor(owner: BatchOwner) {
    this.#owner = owner
  }

  add(member: Member): void {
    const { id } = member.request
    this.#members.set(id, member)
    member.cancel = () => {
      this.#hasCancelled ||= this.#members.has(id)
      this.#remove(id)
    }
  }

  /** The headers that all its calls share go on the request, where `context` and Hono's middleware see them. */
  send(): void {
    const requests = Array.from(this.#members.values(), ({ request }) => request)
    const [first] = requests
    if (!first) return
    const shared = pick(first.headers, (name) => requests.every(({ headers }) => headers[name] === first.headers[name]))
    const body = requests
      .map((request) =>
        writeMessage({ ...request, headers: pick(request.headers, (name) => !Object.hasOwn(shared, name)) }),
      )
      .join(SEPARATOR)
    const headers = { ...shared, 'content-type': BATCH_TYPE }
    this.#exchange = this.#owner.send({ ...first, path: BATCH_PATH, headers, body }, this)
  }

  message(reply: Message): void {
    if (reply.type === 'FAILURE') this.error(readFailure(reply))
    else void this.#read(reply)
  }

  /** Takes a failure of the request as a whole. */
  error(error: unknown): void {
    const { code, data } = error as RpcError<number, { maxCalls?: number } | undefined>
    if ([404, 405, 415].includes(code)) this.#owner.refused(this.#takeAll(), 0)
    else if (code === 413) this.#owner.refused(this.#takeAll(), data?.maxCalls)
    else for (const { receiver } of this.#takeAll()) receiver.error(error)
  }

  #takeAll(): Member[] {
    const members = [...this.#members.values()]
    this.#members.clear()
    return members
  }

  /** A page that is served for every address says as much as a 404. Replies in another wrapping mean that calls ran. */
  #readOther(body = ''): void {
    if (body.includes(PROTOCOL)) this.error(noAnswer('malformed', `Not a batch: ${body.slice(0, 200)}`))
    else this.#owner.refused(this.#takeAll(), 0)
  }

  async #read({ raw: response, headers }: Message): Promise<void> {
    const split = createReplySplitter((text) => this.#deliver(parseMessage(text)))
    let cause: unknown
    try {
      // Not from the response itself, whose `headers.get` throws in a SvelteKit loader.
      if (!response || !headers?.['content-type']?.startsWith(BATCH_TYPE))
        return this.#readOther(await response?.text())
      const chunks = response.body?.getReader()
      const decoder = new TextDecoder()
      // React Native's responses have no stream.
      if (!chunks) split(await response.text())
      for (let chunk = await chunks?.read(); chunk?.value; chunk = await chunks?.read()) {
        split(decoder.decode(chunk.value, { stream: true }))
      }
    } catch (error) {
      cause = error
    }
    if (this.#members.size) this.error(noAnswer('connection', 'The batch ended before this call was answered', cause))
  }

  #deliver(reply: Message): void {
    const member = this.#members.get(reply.id)
    this.#remove(reply.id)
    if (member && reply.headers?.[SINGLY]) this.#owner.excluded(member)
    else member?.receiver.message(reply)
  }

  /** A request that has left cannot be changed, so the server hears of a cancellation once nothing else needs it. */
  #remove(id: string | undefined): void {
    this.#members.delete(id)
    if (this.#hasCancelled && !this.#members.size) this.#exchange?.cancel()
  }
}
