import type { Attached } from '../../messages/bytes/attached.ts'
import type { MessageHeaders } from '../../messages/message.ts'

const UNTYPED = 'application/octet-stream'
const MAX_NAME_LENGTH = 200

/** Whether a browser is following a link or sending a form. It sends `sec-fetch-mode` only to secure origins. */
export function isNavigation(headers: Headers): boolean {
  // Java's HttpURLConnection asks for HTML and GIFs, whatever it expects.
  return headers.get('sec-fetch-mode') === 'navigate' || /^text\/html(?!, image\/gif)/.test(headers.get('accept') ?? '')
}

function typeOf({ value }: Attached): string {
  const { type = '' } = value as Partial<Blob>
  return /^[\w.+-]+\/[\w.+-]+(\s*;[ -~]*)?$/.test(type) ? type : UNTYPED
}

/** The file that is all of a result, where the caller wants it as it is. A program that takes any type gets JSON. */
export function downloadIn(files: readonly Attached[], headers: Headers): Attached | undefined {
  const [file] = files
  const accept = headers.get('accept')?.toLowerCase() ?? ''
  if (!file || file.path.length || /application\/json|multipart\/form-data/.test(accept)) return undefined
  if (isNavigation(headers) || /^(image|audio|video|track)$/.test(headers.get('sec-fetch-dest') ?? '')) return file
  const [first = ''] = accept.split(/[,;]/)
  const isAskedFor =
    first === UNTYPED || first.startsWith('image/') || typeOf(file).startsWith(first.replace(/\*$/, '') || '*')
  return isAskedFor ? file : undefined
}

/** A name that leads to no other folder, hides neither the file nor its ending, and that every system can store. */
function safeName(name: string): string {
  const last = name.toWellFormed().split(/[/\\]/).at(-1) as string
  const plain = last.replace(/[\p{Cc}\p{Bidi_Control}"*:<>?|]/gu, '_').replace(/^[\s.]+/, '')
  return [...plain]
    .slice(-MAX_NAME_LENGTH)
    .join('')
    .replace(/^[\s.]+|[\s.]+$/g, '')
}

function dispositionOf(name: string): string {
  if (!name) return 'attachment'
  const ascii = name.replace(/[^ -~]|[%;]/gu, '_')
  const escaped = encodeURIComponent(name).replace(/['()]/g, (char) => `%${char.charCodeAt(0).toString(16)}`)
  return `attachment; filename="${ascii}"${ascii === name ? '' : `; filename*=UTF-8''${escaped}`}`
}

/** Whoever uploaded a file may have chosen its type, so a browser is kept from running it as a page of this site. */
export function downloadHeaders(file: Attached): MessageHeaders {
  return {
    'content-type': typeOf(file),
    'content-disposition': dispositionOf(safeName((file.value as Partial<File>).name ?? '')),
    'x-content-type-options': 'nosniff',
    'content-security-policy': 'sandbox',
  }
}
