import type { ClientFeature } from '../../client/client.ts'
import type { ClientRequest, Dispatcher, Receiver } from '../../client/dispatcher.ts'
import { NOT_ASCII } from '../../client/http/dispatcher.ts'
import { VOUCHED } from '../../messages/headers.ts'
import type { Exchange } from '../../messages/message.ts'
import { afterTurn, MAX_WRITE_LENGTH } from '../../messages/outbox.ts'
import { unsendable } from '../../messages/replies.ts'
import { Batch, type BatchOwner, type Member } from './client-batch.ts'
import { BATCH_PATH } from './wire.ts'

/** Whether a request is a POST of JSON for one reply, and too short to hold up others. */
function isPlain({
  procedure,
  method,
  path,
  credit,
  files,
  upload,
  fetch,
  body = '',
  headers,
}: ClientRequest): boolean {
  if (method !== 'post' || path || credit || files || upload !== undefined || fetch) return false
  // The rest are mistakes, which the single dispatcher or the server will name.
  return body.length < MAX_WRITE_LENGTH && /^[\w.-]+$/.test(procedure) && !NOT_ASCII.test(`${Object.values(headers)}`)
}

/** Who a request is from. `context` runs once for a batch, so its calls must agree on that. */
function credentialsOf({ headers }: ClientRequest): string {
  let credentials = ''
  for (const name in headers)
    if (name === 'authorization' || VOUCHED.test(name)) credentials += `${name}:${headers[name]}\n`
  return credentials
}

/** The batch that calls are joining. */
interface Filling {
  readonly batch: Batch
  readonly credentials: string
  calls: number
  length: number
}

/** Puts the calls of one turn in one request, which `single` sends, as it does any call that a batch cannot carry. */
class Batcher implements Dispatcher, BatchOwner {
  readonly carriesFiles = true
  readonly #single: Dispatcher
  readonly #flushAfterTurn = afterTurn(() => this.#flush())
  /** The procedures that the server has kept out of a batch. */
  readonly #excluded = new Set<string>()
  /** It is lowered to what the server takes, which is 0 where it has no `batchAdapter`. */
  #maxCalls = 100
  #filling: Filling | undefined

  constructor(single: Dispatcher) {
    this.#single = single
  }

  dispatch(request: ClientRequest, receiver: Receiver): Exchange {
    if (this.#maxCalls && isPlain(request) && !this.#excluded.has(request.procedure)) {
      const member: Member = { request, receiver, cancel() {} }
      this.#add(member)
      return { cancel: () => member.cancel() }
    }
    // Calls leave in the order in which they were made.
    this.#flush()
    return this.#single.dispatch(request, receiver)
  }

  send(request: ClientRequest, receiver: Receiver): Exchange | undefined {
    try {
      return this.#single.dispatch(request, receiver)
    } catch (cause) {
      return void receiver.error(unsendable(cause))
    }
  }

  refused(members: Member[], maxCalls = Number.POSITIVE_INFINITY): void {
    if (maxCalls < this.#maxCalls) this.#maxCalls = maxCalls
    for (const member of members) {
      if (maxCalls >= 1 && maxCalls < members.length) this.#add(member)
      else this.#sendSingly(member)
    }
  }

  excluded(member: Member): void {
    this.#excluded.add(member.request.procedure)
    this.#sendSingly(member)
  }

  #sendSingly(member: Member): void {
    const exchange = this.send(member.request, member.receiver)
    member.cancel = () => exchange?.cancel()
  }

  #add(member: Member): void {
    const credentials = credentialsOf(member.request)
    const length = member.request.body?.length ?? 0
    const last = this.#filling
    if (last && (last.credentials !== credentials || last.length + length > MAX_WRITE_LENGTH)) this.#flush()
    this.#filling ??= { batch: new Batch(this), credentials, calls: 0, length: 0 }
    this.#filling.batch.add(member)
    this.#filling.length += length
    if (++this.#filling.calls >= this.#maxCalls) this.#flush()
    else this.#flushAfterTurn()
  }

  #flush(): void {
    const filling = this.#filling
    this.#filling = undefined
    filling?.batch.send()
  }
}

/** Puts the HTTP calls of one turn in one request, where the server has `batchAdapter`. */
export const batches = (): ClientFeature => ({
  '~hooks': () => ({
    dispatcher: (single, transport) => (transport === 'http' ? new Batcher(single) : single),
    http: {
      read: (raw, headers, request) =>
        request.path === BATCH_PATH && raw.status < 400 ? { type: 'SUCCESS', headers, raw } : undefined,
    },
  }),
})
