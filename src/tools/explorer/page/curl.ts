import { connect, type Draft } from './request.ts'

const quote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`

/** Within quotes, curl takes a comma or a semicolon as part of a file's name. */
const fileOf = ({ name, type }: File): string => `@"${name.replace(/["\\]/g, '\\$&')}"${type && `;type=${type}`}`

/** Nothing where a form would not say the same. */
function formOf({ procedure, params, picked }: Draft): string[] | undefined {
  if (!procedure.takesForm) return undefined
  const fields = Object.entries(params ?? {}).filter(([key]) => !picked.some(({ slot }) => slot.path[0] === key))
  const textOf = (item: unknown): string => (typeof item === 'string' ? item : JSON.stringify(item))
  return [
    ...fields.flatMap(([key, value]) =>
      [value].flat().map((item) => `--form-string ${quote(`${key}=${textOf(item)}`)}`),
    ),
    ...picked.flatMap(({ slot, files }) => files.map((file) => `-F ${quote(`${slot.path[0]}=${fileOf(file)}`)}`)),
  ]
}

function contentOf(draft: Draft, inUrl: boolean): string[] | undefined {
  const { procedure, params, picked, body } = draft
  if (picked.length) return inUrl ? undefined : formOf(draft)
  if (procedure.body) {
    const type = `content-type: ${body?.type || 'application/octet-stream'}`
    return body && [`-H ${quote(type)}`, `--data-binary ${quote(`@${body.name}`)}`]
  }
  return inUrl || params === undefined
    ? []
    : ["-H 'content-type: application/json'", `-d ${quote(JSON.stringify(params))}`]
}

/** The same call as a line for a POSIX shell, to be run where its files are. Nothing where curl cannot make it. */
export function curlOf(draft: Draft, baseUrl: string): string | undefined {
  const { procedure, params, headers } = draft
  const isGet = procedure.method === 'get'
  const inUrl = isGet || !!procedure.body
  const content = contentOf(draft, inUrl)
  if (!content || !procedure.transports.includes('http')) return undefined
  const url = connect(draft, { baseUrl }).call.$url(inUrl ? params : undefined)
  const flags = [procedure.stream && '-N', !isGet && `-X ${procedure.method.toUpperCase()}`]
  const start = ['curl', ...flags.filter(Boolean), quote(url.href)].join(' ')
  // curl leaves out a header that ends at its colon, and sends an empty one for a semicolon.
  const lines = Object.entries(headers).map(([name, value]) => `-H ${quote(value ? `${name}: ${value}` : `${name};`)}`)
  return [start, ...lines, ...content].join(' \\\n  ')
}
