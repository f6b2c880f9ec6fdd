import type { LogEntry } from '../log.ts'

/** A socket object that has subscribers of a key. */
export interface Listener {
  binding: string
  objectId: string
}

/** What a key's object asks of a socket object. The names are those that released objects answer to. */
export interface Recipient {
  /** Answers whether anyone there still listens under `token`. */
  deliver(token: string, entries: LogEntry[], head: number, depth?: number): boolean | Promise<boolean>
  /** Answers with the names of the presence's streams that listen under `token`. */
  seats(token: string, depth?: number): string[] | Promise<string[]>
  /** Ends such a stream, which has resumed elsewhere. */
  unseat(token: string, stream: string, depth?: number): void | Promise<void>
}
