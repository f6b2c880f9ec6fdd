import { readFile } from 'node:fs/promises'
import { buffer } from 'node:stream/consumers'
import { decodeText } from '../../../messages/text.ts'
import { Failure, UsageFailure } from '../failure.ts'
import { quote } from '../source-text.ts'

const TIMEOUT = 30_000
const WHERE = 'An app serves its definition at <mount path>/__definition'

export const isUrl = (source: string): boolean => /^https?:\/\//i.test(source)

function placeOf(text: string, at: number): string {
  const lines = text.slice(0, at).split(/\r\n?|\n/)
  return `line ${lines.length}, column ${(lines.at(-1) as string).length + 1}`
}

function decode(bytes: Uint8Array, charset?: string): string {
  try {
    return decodeText(bytes, charset)
  } catch (error) {
    const [cause = ''] = (error as Error).message.split(':')
    const loose = new TextDecoder().decode(bytes)
    const place = cause.endsWith('UTF-8') ? ` at ${placeOf(loose, loose.indexOf('\ufffd'))}` : ''
    throw new Failure(`${cause}${place}: save it as UTF-8`)
  }
}

function headersOf(lines: string[]): Headers {
  const headers = new Headers({ accept: 'application/json' })
  for (const line of lines) {
    const [, name = '', value = ''] = /^([^:]*):(.*)$/s.exec(line) ?? []
    try {
      headers.append(name.trim(), value)
    } catch {
      // The line is not repeated, as it may hold a secret.
      throw new UsageFailure('--header takes "name: value"')
    }
  }
  return headers
}

async function download(url: string, headers: Headers): Promise<string> {
  const unreachable = ({ cause, message }: Error): never => {
    const reason = cause as NodeJS.ErrnoException | undefined
    throw new Failure(`There was no answer: ${reason?.message || reason?.code || message}`)
  }
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(TIMEOUT) }).catch(unreachable)
  const bytes = new Uint8Array(await response.arrayBuffer().catch(unreachable))
  const { ok, status } = response
  const advice = status === 401 || status === 403 ? 'Send credentials with --header' : WHERE
  if (!ok) throw new Failure(`The server answered ${status}${status < 500 ? `. ${advice}` : ''}`)
  return decode(bytes, /charset="?([\w-]+)/i.exec(response.headers.get('content-type') ?? '')?.[1])
}

/** The text of a URL, of a file, or for `-` of standard input. */
export async function load(source: string, headers: string[]): Promise<string> {
  if (isUrl(source)) return download(source, headersOf(headers))
  const bytes = await (source === '-' ? buffer(process.stdin) : readFile(source)).catch(({ code, message }) => {
    if (code === 'ENOENT') throw new Failure('There is no such file. A URL starts with http:// or https://')
    throw new Failure(code === 'EISDIR' ? 'It is a folder, not a file' : message)
  })
  return decode(bytes)
}

/** Whether some JSON starts with `text`. */
function isStart(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch (error) {
    const { message } = error as Error
    const position = / at position (\d+)( \(line.*)?$/.exec(message)?.[1]
    return message.startsWith('Unexpected end') || Number(position) >= text.length
  }
}

/** Parses JSON, or names the line and column at fault. V8 often gives no position, so it is found by halving. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    if (!text.trim()) throw new Failure('It is empty')
    if (text.trimStart().startsWith('<')) throw new Failure(`It is a web page, not JSON. ${WHERE}`)
    let good = 0
    for (let bad = text.length + 1; bad - good > 1; ) {
      const middle = (good + bad) >> 1
      if (isStart(text.slice(0, middle))) good = middle
      else bad = middle
    }
    const [found] = text.slice(good, good + 2)
    throw new Failure(
      `The JSON ${found ? `has an unexpected ${quote(found)}` : 'is cut short'} at ${placeOf(text, good)}`,
    )
  }
}
