import type { Tick } from '../api/schemas.ts'
import type { CallName, StreamName } from '../api/values.ts'
import type { Transport } from './index.ts'

export interface Route {
  origin: string
  transport: Transport
  /** Whether dates will travel, for a library that pays for them on every call. */
  dates: boolean
  /** Whether edgemux is to be called at a procedure that it has not compiled. */
  uncompiled: boolean
  /** What a client that is signed in shows. */
  token: string | undefined
  WebSocket: new (url: string) => WebSocket
}

export interface Channel {
  publish(room: string, n: number): Promise<unknown>
  /** Rejects if the subscription fails. */
  subscribe(room: string, onEvent: (n: number) => void): Promise<void>
}

interface Abilities {
  call(name: CallName, params: unknown): PromiseLike<unknown>
  /** Resolves when the stream has ended. */
  stream(name: StreamName, to: number, onEvent: (event: unknown) => void): Promise<void>
  /** Sends the events on one call, and resolves with what the server folded them into. */
  digest(events: Tick[]): PromiseLike<unknown>
  /** Sends a file, and resolves with the bytes that come back, in whatever form the library gives them. */
  file(file: File): PromiseLike<Blob | Uint8Array | ArrayBuffer>
  topic: Channel
  /** A channel that writes a row for each event. */
  room: Channel & { countRows(room: string): Promise<number> }
}

/** A library's own client, behind one face. */
export interface Client extends Partial<Abilities> {
  close(): void
}

export function ability<K extends keyof Abilities>(client: Client, name: K): Abilities[K] {
  if (!client[name]) throw new Error(`This contender has no "${name}"`)
  return client[name] as Abilities[K]
}

/** Opens another client of the same contender, to the same server. */
export type Open = (token?: string) => Client

export type Connect = (route: Route) => Client

export const usesSocket = ({ transport }: Route): boolean => transport === 'ws' || transport === 'durable'

export const socketUrl = ({ origin, transport }: Route, base = '/rpc'): string =>
  `${origin.replace('http', 'ws')}${base}/${transport}`
