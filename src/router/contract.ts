import { type Input, isSchema, type Received, type Schema } from '../schema/standard.ts'
import type { Definition, FlowOf, Procedure, ProcedureOptions, StreamOptions } from './procedure.ts'
import type { ProcedureInfo } from './table.ts'

/** A procedure's options without its handler. */
export interface ContractEntry extends ProcedureOptions, StreamOptions {
  stream?: boolean
}

export interface ContractGroup {
  readonly [name: string]: ContractEntry | ContractGroup
}

/** A group holds only plain objects, so any other value makes an entry, as does having no keys. See `isEntry`. */
type Option = Schema | string | number | boolean | readonly unknown[]
type IsEntry<T> = [keyof T] extends [never]
  ? true
  : [Extract<T[keyof T], Option>] extends [never]
    ? T extends { body: { maxBytes: number } }
      ? true
      : T extends { errors: infer E }
        ? keyof E extends number
          ? true
          : false
        : false
    : true

type Get<T, Key, Otherwise> = Key extends keyof T ? T[Key] : Otherwise
type Names<T> = T extends readonly (infer Name)[] ? Name : T

type ProcedureOf<T> = Procedure<
  Input<Get<T, 'params', undefined>, undefined>,
  T extends { response: infer R } ? Received<R> : T extends { raw: true } ? Response : unknown,
  Get<T, 'errors', Record<never, never>>,
  T extends { stream: true } ? (T extends { method: 'get' } ? 'get stream' : 'stream') : Get<T, 'method', 'post'>,
  Names<Get<T, 'transport', never>>,
  unknown,
  FlowOf<Get<T, 'inbound', Get<T, 'body', undefined>>>
>

type TableOf<T> = { [K in keyof T]: IsEntry<T[K]> extends true ? ProcedureOf<T[K]> : TableOf<T[K]> }

/** What `defineContract` returns: the object itself, typed so that `createClient` can read it. */
export type Contract<T> = T & { readonly '~table': TableOf<T>; readonly '~transport': 'http' | 'ws' }

/** The tables that implement the procedures of `T`: each takes the same params and gives a result that fits. */
export type Implementation<T> = {
  [K in keyof T]: T[K] extends Procedure<
    infer Params,
    infer Result,
    infer Errors,
    infer Kind,
    infer Transport,
    unknown,
    infer Flow
  >
    ? Procedure<Params, Result, Errors, Kind, Transport, unknown, Flow extends undefined ? unknown : Flow>
    : Implementation<T[K]>
}

export function isEntry(node: ContractEntry | ContractGroup): node is ContractEntry {
  const values = Object.values(node)
  const codes = Object.keys(node.errors ?? {})
  return (
    !values.length ||
    typeof (node as ContractEntry).body?.maxBytes === 'number' ||
    values.some((value) => typeof value !== 'object' || Array.isArray(value) || isSchema(value)) ||
    (codes.length > 0 && codes.every((code) => /^\d+$/.test(code)))
  )
}

const bodyTextOf = ({ body }: ProcedureOptions): string => `${body?.maxBytes} ${body?.types?.toSorted()}`

function differenceOf(entry: ContractEntry, procedure: ProcedureInfo): keyof Definition | undefined {
  const { params, response, stream = false, method = 'post', path, transport, errors = {} } = entry
  if (params !== procedure.params) return 'params'
  if (response !== procedure.response) return 'response'
  if (entry.inbound !== procedure.inbound) return 'inbound'
  if (entry.headers !== procedure.headers) return 'headers'
  if ((entry.status ?? 200) !== (procedure.status ?? 200)) return 'status'
  if (bodyTextOf(entry) !== bodyTextOf(procedure)) return 'body'
  if (!entry.raw !== !procedure.raw) return 'raw'
  if (stream !== procedure.stream) return 'stream'
  if (method !== procedure.method) return 'method'
  if (path !== procedure.restPath) return 'path'
  if ([transport ?? []].flat().some((name) => !procedure.transports.includes(name))) return 'transport'
  return Object.entries(errors).some(([code, data]) => data !== procedure.errors[+code]) ? 'errors' : undefined
}

/** Throws where a procedure of the contract is missing or differs. The table may have more. */
export function checkContract(group: ContractGroup, procedures: readonly ProcedureInfo[], prefix = ''): void {
  for (const [key, node] of Object.entries(group)) {
    const name = prefix + key
    if (!isEntry(node)) {
      checkContract(node, procedures, `${name}.`)
      continue
    }
    const procedure = procedures.find((candidate) => candidate.name === name)
    if (!procedure) throw new TypeError(`Procedure "${name}" is in the contract but not in the table`)
    const option = differenceOf(node, procedure)
    if (option) throw new TypeError(`Procedure "${name}" differs from the contract in "${option}"`)
  }
}
