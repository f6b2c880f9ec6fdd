// What TypeScript would have refused, for those who write JavaScript.
import type { Definition } from './procedure.ts'

/** A procedure as the builder makes it. */
export interface Built {
  '~definition': Definition
  /** What the builder was given. */
  '~options'?: object
}

const OPTIONS: Record<Exclude<keyof Definition, 'middleware'>, true> = {
  params: true,
  response: true,
  errors: true,
  inbound: true,
  body: true,
  headers: true,
  raw: true,
  method: true,
  path: true,
  status: true,
  batch: true,
  transport: true,
  description: true,
  deprecated: true,
  tags: true,
  meta: true,
  mcp: true,
  maxAge: true,
  stream: true,
  handler: true,
}

/** For what other libraries call an option. */
const ADVICE = new Map([
  ['input', 'write params'],
  ['output', 'write response'],
  ['resolve', 'write handler'],
  ['middleware', 'add it with rpc.use()'],
])

/** Warns of mistakes with which a table still starts. */
export function warnOfMistakes(
  name: string,
  { '~definition': { stream, handler }, '~options': options = {} }: Built,
): void {
  const warn = (text: string): void => console.warn(`edgemux: Procedure "${name}": ${text}`)
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined || Object.hasOwn(OPTIONS, key)) continue
    warn(`"${key}" is not an option, and has no effect: ${ADVICE.get(key) ?? 'correct it, or move it into meta'}`)
  }
  if (!stream && Object.prototype.toString.call(handler) === '[object AsyncGeneratorFunction]') {
    warn('its handler gives events: make it with rpc.stream()')
  }
}
