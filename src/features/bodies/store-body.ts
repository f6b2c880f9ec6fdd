import { isSized } from './request-body.ts'

/** The least that R2 takes as a part. All but the last must be of one size. */
const PART_BYTES = 5 * 1024 * 1024

/** What `storeBody` uses of an `R2Bucket`. */
interface Bucket<Stored, Options> {
  put(key: string, value: never, options?: never): Promise<unknown>
  createMultipartUpload(key: string, options?: Options): Promise<Multipart<Stored>>
}

interface Multipart<Stored> {
  uploadPart(partNumber: number, value: Uint8Array): Promise<unknown>
  complete(parts: never[]): Promise<Stored>
  abort(): Promise<void>
}

/** Every part but the last is full. They share one buffer, so each is gone once the next is asked for. */
async function* partsOf(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const part = new Uint8Array(PART_BYTES)
  let size = 0
  for await (let chunk of body) {
    while (chunk.length) {
      if (size === PART_BYTES) {
        yield part
        size = 0
      }
      const taken = chunk.subarray(0, PART_BYTES - size)
      part.set(taken, size)
      size += taken.length
      chunk = chunk.subarray(taken.length)
    }
  }
  yield part.subarray(0, size)
}

/**
 * Puts a procedure's `body` in an R2 bucket, whether or not its sender said how long it is. R2's own `put` takes only a
 * stream of known length. If the body fails, nothing is stored.
 *
 * @example
 * handler: async ({ params, body, env }) => (await storeBody(env.FILES, params.name, body)).size
 */
export async function storeBody<Stored, Options>(
  bucket: Bucket<Stored, Options>,
  key: string,
  body: ReadableStream<Uint8Array>,
  options?: NoInfer<Options>,
): Promise<Stored> {
  const put = (value: unknown) => bucket.put(key, value as never, options as never) as Promise<Stored>
  if (isSized(body)) return put(body)

  let upload: Multipart<Stored> | undefined
  const uploaded: unknown[] = []
  try {
    for await (const part of partsOf(body)) {
      if (!upload && part.length < PART_BYTES) return await put(part)
      upload ??= await bucket.createMultipartUpload(key, options)
      uploaded.push(await upload.uploadPart(uploaded.length + 1, part))
    }
    return await (upload as Multipart<Stored>).complete(uploaded as never[])
  } catch (error) {
    // The first failure is the one to tell.
    await upload?.abort().catch(() => {})
    throw error
  }
}
