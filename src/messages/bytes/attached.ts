// Bytes travel beside a message's JSON, which has `null` in their place. docs/reference/protocol.md specifies the manifest.

export type Bytes = Blob | Uint8Array | ArrayBuffer

/** Bytes or a file in a message, and the keys that lead to its place in the body. */
export interface Attached {
  path: string[]
  value: Bytes
}

export type BytesKind = 'file' | 'blob' | 'bytes' | 'buffer'

/** All that there is to an attached value but its content. */
export interface Label {
  path: string[]
  kind: BytesKind
  size: number
  type?: string | undefined
  name?: string | undefined
  lastModified?: number | undefined
}

const KINDS: Record<string, BytesKind> = { File: 'file', Blob: 'blob', Uint8Array: 'bytes', ArrayBuffer: 'buffer' }

/** Not for a subclass, which would arrive as its parent. */
export const bytesKindOfClass = (made: { name: string } | undefined): BytesKind | undefined =>
  made && made === globalThis[made.name as never] && Object.hasOwn(KINDS, made.name) ? KINDS[made.name] : undefined

/** By its tag, since it may come from another realm. JSON cannot make one. */
export const bytesKindOf = (value: unknown): BytesKind | undefined => KINDS[(value as Uint8Array)?.[Symbol.toStringTag]]

const lengthOf = (value: Bytes): number => ('size' in value ? value.size : value.byteLength)

export const sizeOf = (files: readonly Attached[] | undefined): number =>
  files?.reduce((size, { value }) => size + lengthOf(value), 0) ?? 0

export function writeManifest(files: readonly Attached[]): string {
  const labels = files.map(({ path, value }): Label => {
    const { type, name, lastModified } = value as Partial<File>
    return { path, kind: bytesKindOf(value) as BytesKind, size: lengthOf(value), type, name, lastModified }
  })
  return JSON.stringify(labels)
}

/** Makes the value that a label describes. It owns its memory, so its `buffer` shows nothing else of the message. */
export function valueFor(
  { kind, type, name = '', lastModified }: Omit<Label, 'path' | 'size'>,
  content: Uint8Array,
): Bytes {
  if (kind === 'file') return new File([content as BlobPart], name, { type, lastModified })
  if (kind === 'blob') return new Blob([content as BlobPart], { type })
  const copy = new Uint8Array(content)
  return kind === 'buffer' ? copy.buffer : copy
}

/** The values of a manifest, whose contents lie one after another. Throws a `TypeError` where the two disagree. */
export function readManifest(manifest: string, contents: Uint8Array): Attached[] {
  let end = 0
  const files = (JSON.parse(manifest) as Label[]).map((label) => {
    const { path, kind, size } = label
    const start = end
    end += size
    const isWhole = Array.isArray(path) && Object.values(KINDS).includes(kind) && size >>> 0 === size
    if (!isWhole || end > contents.length) throw new TypeError('a file is cut short, or has a bad label')
    return { path, value: valueFor(label, contents.subarray(start, end)) }
  })
  if (end < contents.length) throw new TypeError('bytes follow the last file')
  return files
}

/** Replaces the text or `null` at a path in parsed JSON. Only own keys are followed, so no path reaches a prototype. */
export function replaceAt(json: unknown, path: readonly string[], replace: (placeholder: unknown) => unknown): unknown {
  const root = { json }
  let parent: Record<string, unknown> = root
  let key = 'json'
  for (const next of path) {
    const node = parent[key]
    if (typeof node !== 'object' || !node || !Object.hasOwn(node, next)) throw misplaced()
    parent = node as Record<string, unknown>
    key = next
  }
  if (parent[key] !== null && typeof parent[key] !== 'string') throw misplaced()
  parent[key] = replace(parent[key])
  return root.json
}

const misplaced = (): TypeError => new TypeError('a file has no place in the body')

export const attach = (json: unknown, files: readonly Attached[]): unknown =>
  files.reduce((root, { path, value }) => replaceAt(root, path, () => value), json)
