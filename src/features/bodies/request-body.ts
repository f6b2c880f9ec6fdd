import { RpcError } from '../../messages/error.ts'
import type { Message } from '../../messages/message.ts'
import { clip } from '../../messages/text.ts'
import type { Upload } from '../../router/adapter.ts'
import type { Call } from '../../router/call.ts'
import type { Outcome } from '../../router/ending.ts'
import type { CallPart } from '../../router/feature.ts'
import type { BodyOptions } from '../../router/procedure.ts'

/** Only Workers have it. */
declare const FixedLengthStream: (new (length: number) => TransformStream<Uint8Array, Uint8Array>) | undefined

const sized = /* @__PURE__ */ new WeakSet<ReadableStream>()

/** Whether Workers know a body's length, as R2's `put` needs them to. */
export const isSized = (body: ReadableStream): boolean => sized.has(body)

/** workerd's own `pipeTo` keeps a little memory for each chunk until the pipe ends. */
async function copy(from: ReadableStream<Uint8Array>, to: WritableStreamDefaultWriter<Uint8Array>): Promise<void> {
  try {
    for await (const chunk of from) await to.write(chunk)
    await to.close()
  } catch (error) {
    await to.abort(error).catch(() => {})
  }
}

function withLength(stream: ReadableStream<Uint8Array>, length: number | undefined): ReadableStream<Uint8Array> {
  if (length === undefined || typeof FixedLengthStream === 'undefined') return stream
  const { readable, writable } = new FixedLengthStream(length)
  void copy(stream, writable.getWriter())
  sized.add(readable)
  return readable
}

function fits(type: string, range: string): boolean {
  return range === '*/*' || (range.endsWith('/*') ? type.startsWith(range.slice(0, -1)) : type === range)
}

/** A streamed body on its way to a handler. It ends cleanly only once all of it has come. */
export class RequestBody implements CallPart {
  readonly #upload: Upload
  readonly #options: BodyOptions
  readonly #call: Call
  #stream: ReadableStream<Uint8Array> | undefined
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined
  /** `whole` once it has been read to its end, `left` once its reader has cancelled it. */
  #state: 'open' | 'whole' | 'left' | { error: unknown } = 'open'
  #size = 0

  constructor(call: Call, options: BodyOptions) {
    this.#upload = call.request.upload as Upload
    this.#options = options
    this.#call = call
  }

  /** Whether it failed under a handler that had it. */
  get hasBroken(): boolean {
    return !!this.#stream && typeof this.#state === 'object'
  }

  extend(context: object): void {
    Object.defineProperty(context, 'body', { get: () => this.#take() })
  }

  #take(): ReadableStream<Uint8Array> {
    const source: UnderlyingDefaultSource<Uint8Array> = {
      start: (controller) => {
        this.#controller = controller
        if (typeof this.#state === 'object') controller.error(this.#state.error)
      },
      pull: () => this.#pull(),
      cancel: () => {
        this.#state = 'left'
      },
    }
    this.#upload.isTaken = true
    this.#stream ??= withLength(new ReadableStream(source, { highWaterMark: 0 }), this.#upload.length)
    return this.#stream
  }

  /** Throws for a body that its headers already rule out. */
  admit(): void {
    const { types, maxBytes } = this.#options
    const type = this.#upload.type?.replace(/;.*/s, '').trim().toLowerCase() || 'application/octet-stream'
    // A header that was sent twice arrives as a list, of which a browser would believe the last.
    const isOne = !this.#upload.type?.replace(/"[^"]*"/g, '').includes(',')
    if (types && !(isOne && types.some((range) => fits(type, range.toLowerCase())))) {
      throw new RpcError(415, `The content-type must be ${types.join(' or ')}, not ${clip(this.#upload.type || type)}`)
    }
    if ((this.#upload.length ?? 0) > maxBytes) throw this.#tooLarge()
  }

  end(_outcome: Outcome, reply: Message | undefined): void {
    // A raw response may be made from the body as it arrives.
    if (!(reply?.raw && this.#upload.isTaken)) this.#stop(new RpcError(400, 'The call ended before its body was read'))
  }

  /** Fails any further read. */
  #stop(error: unknown): void {
    if (this.#state !== 'open') return
    this.#state = { error }
    this.#controller?.error(error)
  }

  #tooLarge(): RpcError {
    return new RpcError(413, `The body is larger than maxBytes (${this.#options.maxBytes})`)
  }

  async #pull(): Promise<void> {
    const { length } = this.#upload
    let chunk: Uint8Array | undefined
    try {
      chunk = await this.#upload.read()
    } catch (cause) {
      return this.#fail(new RpcError(400, 'The body could not be read to its end', undefined, { cause }))
    }
    if (this.#state !== 'open') return
    this.#size += chunk?.byteLength ?? 0
    if (this.#size > this.#options.maxBytes) return this.#fail(this.#tooLarge())
    if (length !== undefined && (chunk ? this.#size > length : this.#size < length)) {
      return this.#fail(new RpcError(400, `The body does not have its content-length (${length})`))
    }
    if (chunk) return this.#controller?.enqueue(chunk)
    this.#state = 'whole'
    this.#controller?.close()
  }

  #fail(error: RpcError): void {
    if (this.#state !== 'open') return
    this.#stop(error)
    this.#call.refuse(error)
  }
}
