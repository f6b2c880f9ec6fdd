import { RpcError } from '../../messages/error.ts'
import type { Upload } from '../../router/adapter.ts'
import { discardBody } from '../../transports/http/body.ts'

type Read = ReadableStreamReadResult<Uint8Array>

/** A request's body, for a procedure that streams it. */
export class HttpUpload implements Upload {
  readonly type: string | undefined
  readonly length: number | undefined
  /** Whether the handler has asked for it. */
  isTaken = false
  readonly #request: Request
  readonly #reader: ReadableStreamDefaultReader<Uint8Array> | undefined
  /** workerd allows one read at a time, and `discard` may come during the handler's. */
  #reading: Promise<Read> | undefined

  constructor(request: Request) {
    const { headers, body } = request
    if (request.bodyUsed || body?.locked) {
      throw new RpcError(500, 'Middleware read a body that its procedure streams. Have it leave this route alone')
    }
    const length = headers.get('content-length') ?? (body ? '' : '0')
    this.type = headers.get('content-type') ?? undefined
    this.length = /^\d+$/.test(length) ? Number(length) : undefined
    this.#request = request
    this.#reader = body?.getReader()
  }

  async read(): Promise<Uint8Array | undefined> {
    return this.#reader && (await this.#next(this.#reader)).value
  }

  /** Drops what the handler has left unread. */
  async discard(): Promise<void> {
    const reader = this.#reader
    if (reader) await discardBody(this.#request, { read: () => this.#next(reader), cancel: () => reader.cancel() })
  }

  async #next(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<Read> {
    this.#reading ??= reader.read()
    const result = await this.#reading
    this.#reading = undefined
    return result
  }
}
