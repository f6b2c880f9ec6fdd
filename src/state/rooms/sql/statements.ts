export interface Token {
  /** As it is written, in capitals. So one that is quoted never equals a keyword. */
  word: string
  /** What it would name, without quotes and in small letters. */
  name: string
  /** Where it begins in its statement's text. */
  at: number
}

export interface Statement {
  text: string
  /** There is at least one. Comments have none. */
  tokens: Token[]
}

const TOKEN =
  /(--[^\n]*|\/\*[\s\S]*?(?:\*\/|$))|(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]|[\w$\x80-\uffff]+|\S/g

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`

/** SQLite tells only the letters of ASCII from their capitals. */
export const fold = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase())

function unquote(written: string): string {
  const mark = written.charAt(0)
  if (mark === '[') return written.slice(1, -1)
  return '\'"`'.includes(mark) ? written.slice(1, -1).replaceAll(mark + mark, mark) : written
}

/** Whether these words stand in a row from the token `at` on. */
export const says = (tokens: Token[], at: number, ...words: string[]): boolean =>
  words.every((word, offset) => tokens[at + offset]?.word === word)

export const mentions = ({ tokens }: Statement, ...words: string[]): boolean =>
  tokens.some((_, at) => says(tokens, at, ...words))

/** A trigger has semicolons of its own, up to its `END`. */
function isInTrigger(tokens: Token[]): boolean {
  return says(tokens, 0, 'CREATE', 'TRIGGER') && !says(tokens, tokens.length - 2, ';', 'END')
}

/** Cuts SQL into its statements. What is malformed stays so, for SQLite to refuse. */
export function split(sql: string): Statement[] {
  const statements: Statement[] = []
  let tokens: Token[] = []
  let [start, end] = [0, 0]
  const finish = (): void => {
    if (tokens.length) statements.push({ text: sql.slice(start, end), tokens })
    tokens = []
  }
  for (const { 0: written, 1: comment, index } of sql.matchAll(TOKEN)) {
    if (comment) continue
    if (written === ';' && !isInTrigger(tokens)) finish()
    else {
      if (!tokens.length) start = index
      end = index + written.length
      tokens.push({ word: written.toUpperCase(), name: fold(unquote(written)), at: index - start })
    }
  }
  finish()
  return statements
}

/** The name at the token `at`, or after the `main.` that stands there, and the place of the token that follows it. */
export function nameAt(tokens: Token[], at: number): { name: string | undefined; next: number } {
  const place = says(tokens, at + 1, '.') ? at + 2 : at
  return { name: tokens[place]?.name, next: place + 1 }
}

/** What a `PRAGMA` names, and whether it switches that on or off. SQLite reads any word that it does not know as off. */
export function pragmaOf({ tokens }: Statement): { name: string | undefined; to?: boolean } | undefined {
  if (!says(tokens, 0, 'PRAGMA')) return undefined
  const { name, next } = nameAt(tokens, 1)
  const value = tokens[next + 1]?.name
  return value === undefined ? { name } : { name, to: /^(0*[1-9]|(on|yes|true)$)/.test(value) }
}

const BEFORE_ROLLBACK = [
  ['INSERT', 'OR'],
  ['UPDATE', 'OR'],
  ['ON', 'CONFLICT'],
  ['RAISE', '('],
]

/**
 * Has each conflict that would `ROLLBACK` `ABORT` instead. An object's calls share one transaction of SQLite's, and the
 * runtime resets an object whose transaction has gone.
 */
export function withoutRollback({ text, tokens }: Statement): string {
  return tokens.reduceRight((rest, { word, at }, place) => {
    const isResolution = word === 'ROLLBACK' && BEFORE_ROLLBACK.some((words) => says(tokens, place - 2, ...words))
    return isResolution ? `${rest.slice(0, at)}ABORT${rest.slice(at + word.length)}` : rest
  }, text)
}
