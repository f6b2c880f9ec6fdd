import { describe, expect, test } from 'vitest'
import { startTargets } from '../targets.ts'
import { routerOf, spell } from './router.ts'

const [SEED, COUNT] = [Number(process.env.FUZZ_SEED ?? 1), 60]
const { cases, router } = await routerOf(SEED, COUNT)
const served = cases.filter(({ name }) => name)
const targets = startTargets({ router, worker: 'test/conformance/values/worker.ts', bindings: { SEED, COUNT } })

/** Whether a value holds what JSON cannot, which is the only ground for refusing it. */
const isForeign = (value) => /\b(?!Object|Array)[A-Z]\w* \{|number "NaN"/.test(spell(value))
const NAMED = /(JSON cannot hold .* at ".*"|Invalid params: .*(URL|Uint8Array))/s

/** A client has no schema, so it sends what `toJSON` gives. Where the params also take that text, it arrives. */
function withUrlsAsText(value) {
  if (value instanceof URL) return value.toJSON()
  if (Array.isArray(value)) return value.map(withUrlsAsText)
  if (value?.constructor !== Object) return value
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withUrlsAsText(part)]))
}

test('few schemas are refused at start-up, each by the path of a union', () => {
  for (const { refusal } of cases) if (refusal) expect(refusal.message).toMatch(/the union at "\$/)
  expect(served.length).toBeGreaterThan(COUNT * 0.7)
})

describe.for(targets)('over $name, a random value arrives equal or is refused by name', ({ connect, transport }) => {
  async function holdsFor(send, asSent = (value) => value) {
    const client = connect()
    const outcomes = new Set()
    for (const { name, schema, values } of served) {
      for (const [at, value] of values.entries()) {
        const outcome = await send(client[name], value, at).catch(async (error) => ({
          refusal: error.code === 500 ? `${await client.reported()}` : error.message,
        }))
        if (isForeign(value) && outcome.refusal) expect(outcome.refusal, name).toMatch(NAMED)
        else expect(outcome, name).toBe(spell(await schema.parseAsync(asSent(value))))
        outcomes.add(outcome.refusal ? 'refused' : 'equal')
      }
    }
    expect(outcomes).toEqual(new Set(['equal', 'refused']))
  }

  test('as params', () => holdsFor(({ take }, value) => take(value), withUrlsAsText))
  test('as a result', () => holdsFor(async ({ give }, _, at) => spell(await give({ at }))))
  test('as an event', () =>
    holdsFor(async ({ events }, _, at) => (await Array.fromAsync(events.$stream({ at }), spell)).join()))
  if (transport === 'http') test('by $get', () => holdsFor(({ take }, value) => take.$get(value), withUrlsAsText))
})
