import type { CallName, StreamName } from '../api/values.ts'
import type { Transport } from './index.ts'

export interface Route {
  origin: string
  transport: Transport
  /** Whether dates will travel, for a library that pays for them on every call. */
  dates: boolean
  /** What a client that is signed in shows. */
  token: string | undefined
  WebSocket: new (url: string) => WebSocket
}

/** A library's own client, behind one face. */
export interface Client {
  call(name: CallName, params: unknown): PromiseLike<unknown>
  /** Resolves when the stream has ended. */
  stream(name: StreamName, to: number, onEvent: (event: unknown) => void): Promise<void>
  topic?: {
    publish(room: string, n: number): Promise<unknown>
    /** Rejects if the subscription fails. */
    subscribe(room: string, onEvent: (n: number) => void): Promise<void>
  }
  close(): void
}

/** Opens another client of the same contender, to the same server. */
export type Open = (token?: string) => Client

export type Connect = (route: Route) => Client

export const usesSocket = ({ transport }: Route): boolean => transport === 'ws' || transport === 'durable'

export const socketUrl = ({ origin, transport }: Route, base = '/rpc'): string =>
  `${origin.replace('http', 'ws')}${base}/${transport}`
