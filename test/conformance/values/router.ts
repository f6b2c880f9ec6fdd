import { createRouter, createRpc } from 'edgemux'
import * as z from 'zod'
import { casesOf } from './cases.ts'

const rpc = createRpc()

/** Spells a value so that its types show, and so that it travels as plain text. */
export function spell(value) {
  if (typeof value !== 'object' || !value) return `${typeof value} ${JSON.stringify(`${value}`)}`
  if (value instanceof Date) return `Date ${+value}`
  const parts = Object.entries(value).map(([key, part]) => `${JSON.stringify(key)}: ${spell(part)}`)
  return `${value.constructor.name} {${parts.sort()}}`
}

/** For each case that can be served, `take` says what its handler got, and `give` and `events` send one of its values. */
export async function routerOf(seed, count) {
  const reported = []
  const table = { reported: rpc.procedure({ handler: () => reported.splice(0) }) }
  const cases = (await casesOf(seed, count)).map(({ schema, values }, at) => {
    const common = { params: z.object({ at: z.number() }), response: schema }
    const group = {
      take: rpc.procedure({ method: 'get', params: schema, handler: ({ params }) => spell(params) }),
      give: rpc.procedure({ ...common, handler: ({ params }) => values[params.at] }),
      events: rpc.stream({
        ...common,
        async *handler({ params }) {
          yield values[params.at]
        },
      }),
    }
    try {
      createRouter(group)
      table[`case${at}`] = group
      return { name: `case${at}`, schema, values }
    } catch (refusal) {
      return { refusal }
    }
  })
  const onError = (error) => reported.push(error.message)
  return { cases, router: createRouter(table, { defaultTransport: ['http', 'ws', 'port'], onError }) }
}
