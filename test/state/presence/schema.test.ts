import { type } from 'arktype'
import { createRouter, createRpc } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { toAppDefinition, toOpenApi } from 'edgemux/describe'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { eventSchemaOf } from '../../../src/state/presence/event-schema.ts'

const eventOf = (value) => ({ reset: true, members: [{ id: 'ann', value }], left: ['bob'] })

function routerOf(member, event) {
  async function* handler() {
    yield event
  }
  return createRouter({ join: createRpc().stream({ response: eventSchemaOf(member), handler }) }, { onError() {} })
}
const send = async (member, event) => (await createLocalClient(routerOf(member, event)).join.$stream().next()).value

test.for([
  ['Zod', z.object({ at: z.date(), big: z.int64() })],
  ['ArkType', type({ at: 'Date', big: 'bigint' })],
])('the events of a member from %s carry its types, and are validated and described', async ([, member]) => {
  const event = eventOf({ at: new Date(1), big: 2n ** 60n })
  expect(await send(member, event)).toEqual(event)
  for (const wrong of [eventOf({ at: 1 }), { ...event, left: [1] }, null]) {
    await expect(send(member, wrong)).rejects.toMatchObject({ code: 500 })
  }
  const router = routerOf(member)
  expect(JSON.stringify(toOpenApi(router))).toMatch(/"reset".*"members".*"at":\{"type":"string","format":"date-time"/)
  expect(JSON.stringify(toAppDefinition(router))).toMatch(/"reset".*"members".*"at":\{"type":"timestamp"/)
})
