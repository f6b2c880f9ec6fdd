import {
  type CallOptions,
  type ClientControls,
  type ClientOptions,
  createClient,
  type ProcedureClient,
  type StreamClient,
  type TwoWayCall,
  type TwoWayStream,
} from 'edgemux/client'
import { decodeMessage, encodeMessage, type MessageHeaders } from 'edgemux/messages'
import type { Listing } from '../catalog.ts'
import type { Picked } from './slots.ts'

/** What the user has filled in. */
export interface Draft {
  procedure: Listing
  transport: string
  /** JSON, in which each of `picked` has its place. */
  params: unknown
  picked: Picked[]
  /** For a procedure with `body`. */
  body: File | undefined
  headers: MessageHeaders
}

/** The page learns its procedures at run time, so each has every member. */
type AnyProcedure = ProcedureClient<unknown, unknown, unknown, 'get', 'http'> &
  Pick<StreamClient<unknown, unknown, unknown, 'stream', string>, '$stream'> &
  ((params: unknown, options: CallOptions & { body: File | undefined }) => Promise<unknown>) & {
    $open(params: unknown, options: CallOptions): TwoWayCall<unknown, unknown> & TwoWayStream<unknown, unknown>
  }

/** Reads `name: value` lines as the head of a message. */
export function readHeaders(text: string): MessageHeaders {
  const start = encodeMessage({ type: 'HEARTBEAT' }).trim()
  const { headers = {} } = decodeMessage([start, ...text.split('\n').filter((line) => line.trim())].join('\n'))
  // Throws for a name or value that could not be sent.
  encodeMessage({ type: 'HEARTBEAT', headers })
  return headers
}

/** Headers that the browser would drop without a word, as it does `cookie`. */
export function forbiddenIn(headers: MessageHeaders): string[] {
  return Object.keys(headers).filter(
    (name) => !new Request(location.origin, { headers: { [name]: '1' } }).headers.has(name),
  )
}

/** A client for one call of the draft's procedure, by its own HTTP method. */
export function connect(
  { procedure, headers }: Draft,
  options: ClientOptions,
): { call: AnyProcedure; client: ClientControls } {
  const client = createClient({ ...options, headers, interceptors: [({ next }) => next({ method: procedure.method })] })
  const call = procedure.name.split('.').reduce<unknown>((node, key) => Reflect.get(node as object, key), client)
  return { call: call as AnyProcedure, client }
}
