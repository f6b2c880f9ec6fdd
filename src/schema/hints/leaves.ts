import type { Leaf, LeafReader } from '../../messages/hint.ts'
import { alternativesOf, contains, type Shape } from '../shapes/shape.ts'
import { holds } from './unions.ts'

/** RFC 3339, with the six-digit years that `Date` writes and the offsets without a colon that `strftime` does. */
const TIME = /^(\d{4}|[-+]\d{6})-(\d\d)-(\d\d)[T ]([01]\d|2[0-3]):\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:?\d\d)$/i

/** Bounded, because reading a bigint takes more than linear time. */
const INTEGER = /^-?\d{1,1000}$/

export const EXPECTED: Record<Leaf, string> = {
  date: 'Expected an RFC 3339 time on a real day and with a zone, such as "2030-01-31T12:00:00Z"',
  bigint: 'Expected an integer as a string of at most 1,000 digits, such as "9007199254740993"',
}

/** What `toISOString` writes, on a day that every month has. Most times are such, and need no further check. */
const USUAL_TIME = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])T([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}Z$/

function readTime(text: string): Date | undefined {
  if (USUAL_TIME.test(text)) return new Date(text)
  const [, year, month, day] = TIME.exec(text) ?? []
  if (!day) return undefined
  // `Date` rolls 30 February over into March.
  if (+day > 28 && new Date(`${year}-${month}-${day}T00:00:00Z`).getUTCDate() !== +day) return undefined
  // It also drops the leading zeros of a fraction with more than nine digits.
  const time = new Date(
    text
      .replace(' ', 'T')
      .replace(/(?<=\.\d{3})\d+/, '')
      .toUpperCase(),
  )
  return Number.isNaN(+time) ? undefined : time
}

/** Reads only what is exact, and leaves the rest for the schema to refuse. */
export const readExactly: LeafReader = (leaf, value) => {
  if (typeof value !== 'string') return value
  if (leaf === 'date') return readTime(value) ?? value
  return INTEGER.test(value) ? BigInt(value) : value
}

/** Also takes a JSON number for a bigint, where no digit can have been lost. */
const readExactlyOrNumber: LeafReader = (leaf, value) =>
  leaf === 'bigint' && Number.isSafeInteger(value) ? BigInt(value as number) : readExactly(leaf, value)

/** Whether a JSON number could be meant for a number as well as for a bigint. A tag tells them apart. */
function mixesIntegers(shape: Shape): boolean {
  if (shape.kind !== 'union' || shape.tag !== undefined) return false
  const members = alternativesOf(shape)
  const mixes = (member: Shape, other: Shape) => member !== other && holds(member, 'bigint') && holds(other, 'number')
  return members.some((member) => members.some((other) => mixes(member, other)))
}

export const readerOfLeaves = (shape: Shape): LeafReader =>
  holds(shape, 'bigint') && !contains(shape, mixesIntegers) ? readExactlyOrNumber : readExactly
