import { keyOf, quote } from '../source-text.ts'
import type { Procedure } from './definition.ts'
import type { Names } from './names.ts'
import type { Node, Notes, Use } from './type-graph.ts'

const NAMED_SCALARS: Partial<Record<Node['kind'], string>> = {
  any: 'unknown',
  string: 'string',
  boolean: 'boolean',
  timestamp: 'Date',
  int64: 'bigint',
  uint64: 'bigint',
  // An app may have types of its own under these names.
  file: 'globalThis.File',
  blob: 'globalThis.Blob',
  bytes: 'globalThis.Uint8Array',
  buffer: 'globalThis.ArrayBuffer',
}

export const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ')
const block = (members: string[]): string => `{\n${indent(members.join('\n'))}\n}`

/** A doc comment, with its line end. Its text can neither close it nor start a tag or a compiler directive. */
export function comment({ description, deprecated }: Notes): string {
  const defuse = (text: string): string =>
    text
      .trim()
      .replace(/\r\n?|[\u2028\u2029]/g, '\n')
      .replace(/[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu, ' ')
      .replaceAll('*/', '*\\/')
      .replace(/(?<!\w)@/g, '\\@')
  const tag = deprecated === undefined ? '' : `@deprecated ${defuse(deprecated)}`
  const lines = `${defuse(description ?? '')}\n${tag}`.trim().split('\n')
  if (lines.length === 1) return lines[0] ? `/** ${lines[0]} */\n` : ''
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`
}

function typeOf({ node, nullable }: Use, names: Names): string {
  return `${names.of.get(node) ?? bodyOf(node, names)}${nullable ? ' | null' : ''}`
}

function bodyOf({ kind, texts, parts }: Node, names: Names): string {
  const uses = [...parts.values()]
  const [first] = uses as [Use]
  switch (kind) {
    case 'enum':
      return texts.map(quote).join(' | ')
    case 'elements': {
      const isUnion = !names.of.has(first.node) && (first.node.kind === 'enum' || first.node.kind === 'union')
      return first.nullable || isUnion ? `(${typeOf(first, names)})[]` : `${typeOf(first, names)}[]`
    }
    case 'values':
      return `{ [key: string]: ${typeOf(first, names)} }`
    case 'union':
      return uses.map((variant) => typeOf(variant, names)).join(' | ')
    case 'object': {
      const fieldOf = ([key, use]: [string, Use]): string =>
        `${comment(use)}${keyOf(key)}${use.optional ? '?' : ''}: ${typeOf(use, names)}`
      return parts.size ? block([...parts].map(fieldOf)) : '{ [key: string]: never }'
    }
    default:
      return NAMED_SCALARS[kind] ?? 'number'
  }
}

export function declareTypes(names: Names): string[] {
  return Array.from(names.declared, ([name, node]) => {
    const head = node.kind === 'object' ? `interface ${name}` : `type ${name} =`
    return `${comment(node)}export ${head} ${bodyOf(node, names)}`
  })
}

function signatureOf(procedure: Procedure, names: Names): string {
  const { params, inbound, response, stream, twoWay, upload, raw, method, transports } = procedure
  const given = params ? typeOf(params, names) : 'undefined'
  const result = raw ? 'globalThis.Response' : response ? typeOf(response, names) : 'unknown'
  const kind = stream ? (method === 'get' ? 'get stream' : 'stream') : method
  const manner = `${quote(kind)}, ${transports.map(quote).join(' | ')}`
  if (upload) return `edgemux.Upload<${given}, ${result}>`
  if (twoWay) return `edgemux.TwoWay<${given}, ${inbound ? typeOf(inbound, names) : 'unknown'}, ${result}, ${manner}>`
  return `edgemux.${stream ? 'Stream' : 'Call'}<${given}, ${result}, ${manner}>`
}

/** The type of the group that holds `procedures`, whose first `depth` keys are the same. */
export function groupOf(procedures: Procedure[], names: Names, depth = 0): string {
  const keys = new Set(procedures.map((procedure) => procedure.keys[depth] as string))
  const members = Array.from(keys, (key) => {
    const below = procedures.filter((procedure) => procedure.keys[depth] === key)
    const own = below.find((procedure) => procedure.keys.length === depth + 1)
    const deeper = below.filter((procedure) => procedure !== own)
    const types = [own && signatureOf(own, names), deeper.length && groupOf(deeper, names, depth + 1)].filter(Boolean)
    return `${own ? comment(own) : ''}readonly ${keyOf(key)}: ${types.join(' & ')}`
  })
  return members.length ? block(members) : '{}'
}
