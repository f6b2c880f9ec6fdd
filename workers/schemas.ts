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
    hasImage: z.boolean(),
    reply: z.string().describe("What the model's stand-in has written so far"),
    replyState: z.enum(['none', 'writing', 'done', 'failed']),
  })
  .meta({ id: 'Note' })

// A file's type is only its sender's word. None of these can hold a script, as SVG can.
export const Image = z
  .file()
  .mime(['image/png', 'image/jpeg', 'image/gif', 'image/webp'], 'An image is a PNG, JPEG, GIF or WebP')
  .max(5_000_000, 'An image holds at most 5 MB')

export const Member = z.object({ typing: z.boolean() })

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
    z.object({ type: z.literal('updated'), note: Note }),
    z.object({ type: z.literal('token'), id: z.uuid(), text: z.string() }),
    z.object({ type: z.literal('removed'), id: z.uuid() }),
  ])
  .meta({ id: 'Change' })

export type Note = z.infer<typeof Note>
export type Member = z.infer<typeof Member>
export type Change = z.infer<typeof Change>
