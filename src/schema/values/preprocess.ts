import type { $ZodType } from 'zod/v4/core'
import { revive } from '../../messages/hint.ts'
import { copyOf } from '../hints/copy.ts'
import { hintsOf } from '../hints/hints.ts'
import { readerOfLeaves } from '../hints/leaves.ts'
import { remembered } from '../remembered.ts'
import { fromZod } from '../shapes/from-zod.ts'
import { readLate } from './query.ts'

type Restore = (value: unknown, isText: boolean) => unknown

function createRestore(schema: $ZodType): Restore {
  try {
    const shape = fromZod.unprocessed(schema)
    const hints = hintsOf(shape)
    const read = readerOfLeaves(shape)
    return (value, isText) => {
      const typed = isText ? readLate(shape, value) : value
      // Another member of a union may need the value as it was.
      return hints ? revive(copyOf(typed), hints, read) : typed
    }
  } catch {
    // The schema takes what JSON cannot hold, such as a set, so making that is the job of the app's function.
    return (value) => value
  }
}

const restoreOf = /* @__PURE__ */ remembered(createRestore)

// The function of a `z.preprocess` gets a value as it was sent. These then read its result for the schema behind it.
export const restoreJson = (schema: $ZodType, value: unknown): unknown => restoreOf(schema)(value, false)
export const restoreText = (schema: $ZodType, value: unknown): unknown => restoreOf(schema)(value, true)
