import type { HonoRequest } from 'hono'
import { RpcError } from '../../messages/error.ts'
import { UPLOAD } from '../../messages/headers.ts'
import { decodeText } from '../../messages/text.ts'
import { type Limits, overLimit } from '../../router/limits.ts'

/** What a page on any origin can post without a preflight: no type, text or a form. */
export const SIMPLE = /^(text\/plain|application\/x-www-form-urlencoded|multipart\/form-data|)\s*(;|$)/i
/** A header that was sent twice arrives as a list. */
export const JSON_TYPE = /^(application|text)\/([\w.-]+\+)?json(, *application\/json)*\s*(;|$)/i

/** How much of a refused body is read and dropped, and for how many milliseconds. */
const DISCARD_BYTES = 32 * 1024 * 1024
const DISCARD_TIME = 2000

/** Whether a page on another origin could have sent this POST with no preflight. */
export function isSimplePost({ method, headers }: Request): boolean {
  return method === 'POST' && SIMPLE.test(headers.get('content-type') ?? '') && !headers.has(UPLOAD)
}

async function readChunks(body: ReadableStream<Uint8Array>, limits: Limits): Promise<ArrayBuffer> {
  const chunks: Uint8Array[] = []
  let size = 0
  // What is left after a refusal is for `discardBody`.
  for await (const chunk of body.values({ preventCancel: true })) {
    size += chunk.length
    if (size > limits.maxBodyBytes) throw overLimit('maxBodyBytes', limits)
    chunks.push(chunk)
  }
  return new Blob(chunks as BlobPart[]).arrayBuffer()
}

const bodyTaken = (): RpcError =>
  new RpcError(
    500,
    'Middleware took the body before the adapter could read it. Have it read c.req.arrayBuffer(), c.req.text(), ' +
      'c.req.json() or c.req.raw.clone()',
  )

/** The body that middleware has read. Hono keeps it, unless it was read from `c.req.raw`, or in Hono 4 as a form. */
async function readKept(request: HonoRequest, charset = 'utf-8'): Promise<ArrayBuffer> {
  const length = request.header('content-length')
  if (length === '0') return new ArrayBuffer(0)
  const [keptAs] = Object.keys(request.bodyCache)
  if (!keptAs || keptAs === 'formData') throw bodyTaken()
  const bytes = await request.arrayBuffer()
  // Reading it as text put U+FFFD, which is three bytes long, for each byte that was not UTF-8.
  const mayBeGarbled = bytes.byteLength > Number(length) || (keptAs === 'text' && !/^utf-?8$/i.test(charset))
  if (mayBeGarbled && (await request.text()).includes('\ufffd')) {
    throw new RpcError(400, 'The text cannot be read as UTF-8: send UTF-8')
  }
  return bytes
}

/** Reads a request's body as text, and stops at `maxBodyBytes`. It is JSON, or else UTF-8 of the type `expected`. */
export async function readBody(request: HonoRequest, limits: Limits, expected = 'application/json'): Promise<string> {
  const type = request.raw.headers.get('content-type') ?? ''
  let charset: string | undefined
  if (type !== expected) {
    if (!JSON_TYPE.test(type) && !SIMPLE.test(type))
      throw new RpcError(415, 'The content-type must be application/json')
    charset = /charset="?([\w-]+)/i.exec(type)?.[1]
  }
  return decodeText(new Uint8Array(await readBytes(request, limits, charset)), charset)
}

/** Reads a request's body, and stops at `maxBodyBytes`. `charset` is for one that middleware has read as text. */
export async function readBytes(request: HonoRequest, limits: Limits, charset?: string): Promise<ArrayBuffer> {
  const { raw } = request
  const length = raw.headers.get('content-length')
  if (Number(length) > limits.maxBodyBytes) throw overLimit('maxBodyBytes', limits)

  let bytes: ArrayBuffer
  try {
    if (raw.bodyUsed) bytes = await readKept(request, charset)
    else bytes = await (length === null && raw.body ? readChunks(raw.body, limits) : raw.arrayBuffer())
  } catch (error) {
    if (error instanceof RpcError) throw error
    throw !raw.bodyUsed && raw.body?.locked ? bodyTaken() : new RpcError(400, 'The body could not be read to its end')
  }
  // Middleware may have read a body of no stated length, or put a longer one in its place.
  if (bytes.byteLength > limits.maxBodyBytes) throw overLimit('maxBodyBytes', limits)
  return bytes
}

type BodyReader = Pick<ReadableStreamDefaultReader<Uint8Array>, 'read' | 'cancel'>

/**
 * Drops what is left of a request's body. Await it before a refusal: workerd closes a connection whose request was not
 * read to its end, and does not say so in the response. The sender would lose the refusal, or its next request.
 */
export async function discardBody(request: Request, taken?: BodyReader): Promise<void> {
  if (Number(request.headers.get('content-length')) > DISCARD_BYTES) return
  let timer: ReturnType<typeof setTimeout> | undefined
  try {
    const reader = taken ?? request.body?.getReader()
    if (!reader) return
    timer = setTimeout(() => reader.cancel().catch(() => {}), DISCARD_TIME)
    for (let size = 0; size <= DISCARD_BYTES; ) {
      const { done, value } = await reader.read()
      if (done) return
      size += value.length
    }
    await reader.cancel()
  } catch {
    // It has been read already, or its sender has left. The refusal stands.
  } finally {
    clearTimeout(timer)
  }
}
