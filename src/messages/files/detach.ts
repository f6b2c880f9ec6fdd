import { hasLoss, isPlain, stringify, writeJson } from '../json.ts'
import { type Attached, type Bytes, bytesKindOf } from './attached.ts'

/** A body that has `null` where its files belong. */
export interface WithFiles {
  body: string
  files: Attached[]
}

/** Copies bytes, since their owner may change them before they have left. A `Buffer` has `toJSON`, and is written so. */
function detach(value: unknown, path: string[], files: Attached[]): unknown {
  if (typeof value !== 'object' || !value || typeof (value as Date).toJSON === 'function') return value
  if (bytesKindOf(value)) {
    files.push({ path, value: 'size' in value ? (value as Bytes) : (value as Uint8Array).slice(0) })
    return null
  }
  if (Array.isArray(value)) return value.map((item, at) => detach(item, [...path, `${at}`], files))
  if (!isPlain(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, detach(field, [...path, key], files)]))
}

/** As `writeJson`, for a value that may hold bytes and files. */
export function writeBody(value: unknown, isRebuilt = false): string | undefined | WithFiles {
  if (isRebuilt) return writeJson(value, true)
  if (!hasLoss(value)) return stringify(value)
  const files: Attached[] = []
  return { body: writeJson(detach(value, [], files)) as string, files }
}

/** The members of a message that hold a value. */
export function contentOf(value: unknown): { body: string | undefined; files?: Attached[] } {
  const written = writeBody(value)
  return typeof written === 'object' ? written : { body: written }
}
