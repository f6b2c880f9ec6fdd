import * as z from 'zod'

export const Room = z
  .string()
  .min(1)
  .max(40)
  .meta({ description: 'Each room has its own board', examples: ['lobby'] })

export const Note = z
  .object({
    id: z.uuid(),
    text: z.string().trim().min(1).max(140),
    color: z.enum(['yellow', 'green', 'blue', 'pink']),
    author: z.string(),
    createdAt: z.date(),
  })
  .meta({ id: 'Note' })

export const Board = z
  .object({
    notes: z.array(Note).describe('Newest first'),
    lastEventId: z.string().describe('Watch from here to get every later change'),
  })
  .meta({ id: 'Board' })

export const Change = z
  .discriminatedUnion('type', [
    z.object({ type: z.literal('reset'), notes: Board.shape.notes }),
    z.object({ type: z.literal('added'), note: Note }),
    z.object({ type: z.literal('removed'), id: z.uuid() }),
  ])
  .meta({ id: 'Change' })

export type Note = z.infer<typeof Note>
export type Board = z.infer<typeof Board>
export type Change = z.infer<typeof Change>
