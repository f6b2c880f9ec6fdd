import * as z from 'zod'
import { FILE_BYTES } from './values.ts'

export const Echo = z.object({ n: z.number(), text: z.string() })

export const Order = z.object({
  id: z.number(),
  status: z.enum(['open', 'paid', 'shipped']),
  customer: z.object({
    name: z.string().min(1),
    email: z.string(),
    address: z.object({ street: z.string(), city: z.string(), postcode: z.string(), country: z.string().length(2) }),
  }),
  items: z.array(z.object({ sku: z.string(), quantity: z.int32().positive(), price: z.number(), gift: z.boolean() })),
  tags: z.array(z.string()),
  note: z.string().optional(),
})

export const DatedOrder = Order.extend({ placedAt: z.date(), dueAt: z.date() })
export const Count = z.object({ to: z.int32() })
export const DatedEvent = z.object({ n: z.int32(), at: z.date() })
export const Post = z.object({ room: z.string(), n: z.int32() })
export const Tick = z.object({ n: z.int32() })
export const Upload = z.file().max(FILE_BYTES)

export type Echo = z.infer<typeof Echo>
export type Order = z.infer<typeof Order>
export type DatedOrder = z.infer<typeof DatedOrder>
export type Count = z.infer<typeof Count>
export type Tick = z.infer<typeof Tick>
export type DatedEvent = z.infer<typeof DatedEvent>
