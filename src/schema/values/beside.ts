import { JSON_PARAMS } from '../../messages/names.ts'
import type { ObjectShape } from '../shapes/shape.ts'
import { fieldOf, parseQuery, refusal, type Texts } from './query.ts'
import { checkSpelling } from './spelling.ts'

/**
 * The keys of a query that name params which a request's body lacks. `keys` are those of the body. The others stay out,
 * since an address may have keys of its own, such as a token, that a strict schema would refuse.
 */
export function textsBeside(objects: ObjectShape[], query: string, keys: string[], inPath: string[]): Texts {
  const texts = parseQuery(query)
  if (texts.has(JSON_PARAMS)) {
    if (keys.length) throw refusal(JSON_PARAMS, 'The body has params too. Give them in one place')
    return texts
  }
  const given = new Set(keys.map((key) => fieldOf(objects, key) ?? key))
  checkSpelling(objects, texts, [...given, ...inPath])
  const takesAll = !keys.length && objects.some(({ rest }) => rest)
  return new Map(
    [...texts].filter(([key]) => {
      const name = fieldOf(objects, key)
      return name === undefined ? takesAll : !given.has(name)
    }),
  )
}
