import { bytesKindOf } from '../../../messages/bytes/attached.ts'
import { code, h } from './dom.ts'

/** A body of text is shown up to this many bytes. */
const MAX_SHOWN = 20_000

export const isText = (type: string | null): boolean => /^text\/|[/+](json|xml)\b/.test(type ?? '')

/** Such as `<cat.png, image/png, 6 bytes>`. */
export function labelOf(bytes: unknown): string {
  const { name, type, size, byteLength } = bytes as Partial<File & ArrayBuffer>
  return `<${[name, type, `${size ?? byteLength} bytes`].filter(Boolean).join(', ')}>`
}

/** Values are shown as they are on the wire, where a bigint is a string. Bytes are shown by their labels. */
function jsonOf(value: unknown, indent: number | undefined, found: unknown[]): string {
  function replace(_key: string, item: unknown): unknown {
    if (!bytesKindOf(item)) return typeof item === 'bigint' ? `${item}` : item
    found.push(item)
    return labelOf(item)
  }
  return JSON.stringify(value, replace, indent) ?? '// no content'
}

/** A button, not a link: a file of HTML that was opened in a tab would run with this page's origin. */
function downloadOf(bytes: unknown, name = (bytes as File).name || 'result'): HTMLElement {
  function onclick(): void {
    const href = URL.createObjectURL(new Blob([bytes as BlobPart], { type: 'application/octet-stream' }))
    h('a', { href, download: name }).click()
    URL.revokeObjectURL(href)
  }
  return h('button', { onclick }, `Download ${name}`)
}

/** A value as JSON, with a button for each of its files. */
export function valueView(value: unknown, indent?: number): HTMLElement {
  const found: unknown[] = []
  const text = code(jsonOf(value, indent, found))
  return found.length ? h('div', { className: 'downloads' }, text, ...found.map((bytes) => downloadOf(bytes))) : text
}

function fileNameOf(headers: Headers): string | undefined {
  const disposition = headers.get('content-disposition') ?? ''
  const [, encoded] = /filename\*=utf-8''([^;]+)/i.exec(disposition) ?? []
  const [, quoted, bare] = /filename=(?:"([^"]*)"|([^;]+))/i.exec(disposition) ?? []
  try {
    return encoded ? decodeURIComponent(encoded) : quoted || bare
  } catch {
    return quoted || bare
  }
}

/** Reads the response of a raw procedure. `name` is for a file that it gives no name. */
export async function responseView(response: Response, name: string): Promise<HTMLElement> {
  const body = await response.blob()
  const text = isText(body.type) && body.size && body.size <= MAX_SHOWN ? await body.text() : labelOf(body)
  const download = body.size > 0 && downloadOf(body, fileNameOf(response.headers) ?? name)
  return h('div', { className: 'downloads' }, h('pre', {}, text), download)
}
