import { JSON_PARAMS } from '../../messages/names.ts'
import { clip } from '../../messages/text.ts'
import { alternativesOf, has, type ObjectShape } from '../shapes/shape.ts'
import { type Given, textIn } from './form-field.ts'
import { fieldOf, refusal } from './query.ts'

/** Under such a key, other frameworks put all the params. */
const WRAPPER = /^(params?|input|json|data|query|args|variables)$/

/** Without case and punctuation, and without what escaping an address twice leaves in a key. */
const bare = (key: string): string => key.replace(/^amp;|%[\da-f]{2}|[^\p{L}\p{N}]/giu, '').toLowerCase()

function namesByBare(objects: ObjectShape[]): Map<string, string> {
  const fields = objects.flatMap((object) => [...object.fields])
  const lists = fields.filter(([, { shape }]) => has(alternativesOf(shape), 'array'))
  return new Map([
    ...lists.map(([name]) => [bare(name).replace(/s$/, ''), name] as const),
    ...fields.map(([name]) => [bare(name), name] as const),
  ])
}

/**
 * Refuses a key that the schema would drop, although it is another spelling of a param that is not given. Other keys are
 * left alone, since links gather them from trackers and proxies. `elsewhere` has the names that are given in other ways.
 */
export function checkSpelling(objects: ObjectShape[], given: Map<string, Given[]>, elsewhere: string[] = []): void {
  const strays = [...given.keys()].filter((key) => fieldOf(objects, key) === undefined)
  if (!strays.length || !objects.length || objects.some(({ rest }) => rest)) return
  const names = namesByBare(objects)
  const present = new Set([...elsewhere, ...Array.from(given.keys(), (key) => fieldOf(objects, key))])

  for (const key of strays) {
    const [first = '', second = ''] = key.split(/[.[(:]|%5b/i, 2).map(bare)
    const isWrapper = WRAPPER.test(first)
    if (/^\s*\{\s*"/.test(isWrapper ? (textIn(given.get(key)?.[0]) ?? '') : key)) {
      throw refusal(key, `It is not read. Send params as JSON in ${JSON_PARAMS}`)
    }
    const name = [bare(key), first, isWrapper ? second : ''].map((each) => each && names.get(each)).find(Boolean)
    if (name && !present.has(name)) throw refusal(name, `"${clip(key, 64)}" is not read. Spell it "${name}"`)
  }
}
