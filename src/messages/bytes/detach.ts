import { writeJson } from '../json.ts'
import { type Attached, type Bytes, bytesKindOf } from './attached.ts'

/** A body that has `null` where its files belong. */
export interface WithFiles {
  body: string
  files: Attached[]
}

/** As `writeJson`, for a value that may hold bytes and files. A `Buffer` has `toJSON`, and is written by that. */
export function writeBody(value: unknown): string | undefined | WithFiles {
  let files: Attached[] | undefined
  const body = writeJson(value, (instance, path) => {
    if (!bytesKindOf(instance)) return false
    files ??= []
    // Bytes are copied, since their owner may change them before they have left.
    files.push({ path: [...path], value: 'size' in instance ? (instance as Bytes) : (instance as Uint8Array).slice(0) })
    return true
  })
  return files ? { body: body as string, files } : body
}

/** The members of a message that hold a value. */
export function contentOf(value: unknown): { body: string | undefined; files?: Attached[] } {
  const written = writeBody(value)
  return typeof written === 'object' ? written : { body: written }
}
