import * as z from 'zod'

/** Zod versions of the types in Arri's test files. */
export const NestedObject = z.object({ id: z.string(), content: z.string() }).meta({ id: 'NestedObject' })

const integer = (bits, signed) =>
  z
    .int()
    .min(signed ? -(2 ** (bits - 1)) : 0)
    .lt(2 ** (signed ? bits - 1 : bits))

const fields = {
  string: z.string(),
  boolean: z.boolean(),
  timestamp: z.date(),
  float32: z.float32(),
  float64: z.number(),
  int8: integer(8, true),
  uint8: integer(8, false),
  int16: integer(16, true),
  uint16: integer(16, false),
  int32: z.int32(),
  uint32: z.uint32(),
  int64: z.int64(),
  uint64: z.uint64(),
  enum: z.enum(['FOO', 'BAR', 'BAZ']).meta({ id: 'Enumerator' }),
  object: NestedObject,
  array: z.array(z.boolean()),
  record: z.record(z.string(), z.boolean()),
  discriminator: z
    .discriminatedUnion('typeName', [
      z.object({ typeName: z.literal('A'), id: z.string() }),
      z.object({ typeName: z.literal('B'), id: z.string(), name: z.string() }),
      z.object({ typeName: z.literal('C'), id: z.string(), name: z.string(), date: z.date() }),
    ])
    .meta({ id: 'Discriminator' }),
  any: z.any(),
}

const RecursiveObject = z
  .object({
    get left() {
      return RecursiveObject.nullable()
    },
    get right() {
      return RecursiveObject.nullable()
    },
  })
  .meta({ id: 'RecursiveObject' })

export const types = {
  EmptyObject: z.object({}).meta({ id: 'EmptyObject' }),
  Book: z
    .object({
      id: z.string().describe('The book ID'),
      name: z.string().describe('The book title'),
      createdAt: z.date().meta({ description: 'When the book was created', deprecated: true }),
      updatedAt: z.date().meta({ deprecated: true }),
    })
    .meta({ id: 'Book', description: 'This is a book' }),
  BookParams: z.object({ bookId: z.string() }).meta({ id: 'BookParams' }),
  NestedObject,
  ObjectWithEveryType: z.object(fields).meta({ id: 'ObjectWithEveryType' }),
  ObjectWithOptionalFields: z.object(fields).partial().meta({ id: 'ObjectWithOptionalFields' }),
  ObjectWithNullableFields: z
    .object(Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, field.nullable()])))
    .meta({ id: 'ObjectWithNullableFields' }),
  RecursiveObject,
}
