import type { DatedEvent, DatedOrder, Echo, Order, Tick } from './schemas.ts'

const EPOCH = Date.UTC(2026, 0, 1)
const dateOf = (n: number): Date => new Date(EPOCH + n * 1001)

/** 400 bytes of JSON, where `id` has four digits. */
const order = (id: number): Order => ({
  id,
  status: 'paid',
  customer: {
    name: 'Ada Lovelace',
    email: 'ada@example.com',
    address: { street: '12 Saint James Square', city: 'London', postcode: 'SW1Y 4JH', country: 'GB' },
  },
  items: [
    { sku: `BOOK-${id}`, quantity: 2, price: 12.5, gift: false },
    { sku: 'PEN-0007', quantity: 10, price: 1.25, gift: true },
  ],
  tags: ['priority', 'returning'],
  note: 'Leave it at the front desk if nobody is there',
})

const echo = (n: number): Echo => ({ n, text: 'hello' })

/** The params of each procedure, which it returns once it has validated them. `signedEcho` adds its caller's name. */
export const PARAMS = {
  echo,
  signedEcho: echo,
  order,
  datedOrder: (n: number): DatedOrder => ({ ...order(n), placedAt: dateOf(n), dueAt: dateOf(n + 86_400) }),
}

/** The events of each stream, for `n` from 1 to its `to`. */
export const EVENTS = {
  count: (n: number): { n: number } => ({ n }),
  datedCount: (n: number): DatedEvent => ({ n, at: dateOf(n) }),
}

/** What `digest` makes of its inbound events, from 0. One that is lost, repeated or out of order changes it. */
export const fold = (digest: number, { n }: Tick): number => (digest * 31 + n) % 1_000_000_007

/** The size of a file, and the most that a server takes. */
export const FILE_BYTES = 1_000_000

/** The check of a file, for those that take it as bytes. */
export function checkSize<Bytes extends { byteLength: number }>(bytes: Bytes): Bytes {
  if (!(bytes.byteLength <= FILE_BYTES)) throw new Error('Not a file that is small enough')
  return bytes
}

/** A room's table, and what a change and a count do with it. */
export const SQL = {
  create: 'CREATE TABLE IF NOT EXISTS posts (id INTEGER PRIMARY KEY, n INTEGER NOT NULL)',
  insert: 'INSERT INTO posts (n) VALUES (?)',
  count: 'SELECT count(*) AS count FROM posts',
}

export type CallName = keyof typeof PARAMS
export type StreamName = keyof typeof EVENTS

/** What the user of a plain JSON client does by hand. */
export function reviveDates(value: Record<string, unknown>): unknown {
  if (value.at) value.at = new Date(value.at as string)
  if (value.placedAt) value.placedAt = new Date(value.placedAt as string)
  if (value.dueAt) value.dueAt = new Date(value.dueAt as string)
  return value
}
