import type { SQLInputValue } from 'node:sqlite'
import { mentions, pragmaOf, type Statement, says } from '../../state/rooms/sql/statements.ts'

// Holds SQL to what Cloudflare takes, so that a room which works here works there, and none reaches another file.

const TRANSACTION = /^(BEGIN|COMMIT|END|ROLLBACK|SAVEPOINT|RELEASE)$/
const OTHER_FILE = /^(ATTACH|DETACH|VACUUM)$/
const PRAGMAS = new Set(
  `case_sensitive_like data_version defer_foreign_keys foreign_key_check foreign_key_list foreign_keys
  ignore_check_constraints index_info index_list index_xinfo legacy_alter_table optimize quick_check recursive_triggers
  reverse_unordered_selects table_info table_list table_xinfo`.split(/\s+/),
)
const MAX_BINDINGS = 100

/** A statement as `node:sqlite` is given it. */
export interface Plan {
  text: string
  kind: 'read' | 'write' | 'schema' | 'pragma'
  /** For each `?` in the text, the place of its binding. */
  places: number[]
  bindingCount: number
}

function checkAllowed(statement: Statement): void {
  const { tokens } = statement
  const verb = tokens[0]?.word ?? ''
  if (TRANSACTION.test(verb))
    throw new Error(`${verb} is not allowed. For a transaction, use storage.transactionSync()`)
  const pragma = pragmaOf(statement)
  const isTemporary =
    verb === 'CREATE' && (/^TEMP(ORARY)?$/.test(tokens[1]?.word ?? '') || mentions(statement, 'TEMP', '.'))
  const namesOwnTable = tokens.some(({ word, name }) => name.startsWith('_cf_') && !word.startsWith("'"))
  if (OTHER_FILE.test(verb) || isTemporary || namesOwnTable || (pragma && !PRAGMAS.has(pragma.name ?? ''))) {
    throw new Error('not authorized: SQLITE_AUTH')
  }
}

function kindOf({ tokens }: Statement): Plan['kind'] {
  const verb = tokens[0]?.word ?? ''
  if (verb === 'PRAGMA') return 'pragma'
  if (/^(CREATE|ALTER|DROP)$/.test(verb)) return 'schema'
  if (/^(SELECT|VALUES)$/.test(verb)) return 'read'
  const writes = tokens.some(
    ({ word }, at) => /^(INSERT|UPDATE|DELETE)$/.test(word) || says(tokens, at, 'REPLACE', 'INTO'),
  )
  return verb === 'WITH' && !writes ? 'read' : 'write'
}

/** Cloudflare binds every parameter by its number, and `node:sqlite` only a bare `?`. So each becomes one. */
export function planOf(statement: Statement): Plan {
  checkAllowed(statement)
  const names = new Map<string, number>()
  const places: number[] = []
  let [text, copied, bindingCount] = ['', 0, 0]
  for (const { word, at } of statement.tokens) {
    const [name] = (/^[?:@$]/.test(word) && /^(\?\d*|[:@$][\w$]+)/.exec(statement.text.slice(at))) || []
    if (!name || at < copied) continue
    const place = /^\?\d/.test(name) ? Number(name.slice(1)) - 1 : (names.get(name) ?? bindingCount)
    if (name !== '?') names.set(name, place)
    places.push(place)
    bindingCount = Math.max(bindingCount, place + 1)
    text += `${statement.text.slice(copied, at)}?`
    copied = at + name.length
  }
  if (bindingCount > MAX_BINDINGS) throw new Error('too many SQL variables: SQLITE_ERROR')
  return { text: text + statement.text.slice(copied), kind: kindOf(statement), places, bindingCount }
}

function toInput(value: unknown): SQLInputValue {
  if (value === undefined || value === null) return null
  if (typeof value === 'number' || typeof value === 'string') return value
  if (value instanceof ArrayBuffer) return new Uint8Array(value)
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
  if (typeof value === 'bigint') throw new TypeError('Cannot convert a BigInt value to a number')
  return `${value}`
}

export function inputsOf({ places, bindingCount }: Plan, bindings: unknown[]): SQLInputValue[] {
  if (bindings.length !== bindingCount) throw new Error('Wrong number of parameter bindings for SQL query.')
  return places.map((place) => toInput(bindings[place]))
}
