// Zod turns its own JIT off on Workers. edgemux compiles schemas at start-up by itself, so the others get that by hand.
import * as z from 'zod'
import * as plain from './schemas.ts'

export const Echo = z.compile(plain.Echo, { strict: true })
export const Order = z.compile(plain.Order, { strict: true })
export const DatedOrder = z.compile(plain.DatedOrder, { strict: true })
export const Count = z.compile(plain.Count, { strict: true })
export const DatedEvent = z.compile(plain.DatedEvent, { strict: true })
export const Post = z.compile(plain.Post, { strict: true })
export const Tick = z.compile(plain.Tick, { strict: true })

/** For those that send plain JSON, where a date arrives as a string. */
export const JsonDatedOrder = z.compile(plain.Order.extend({ placedAt: z.coerce.date(), dueAt: z.coerce.date() }), {
  strict: true,
})
