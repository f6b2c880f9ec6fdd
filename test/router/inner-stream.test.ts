import { createRouter, createRpc, RpcError } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { expect, test } from 'vitest'

test('an inner stream that was refused throws from next(), and not again from return()', async () => {
  const rpc = createRpc()
  const refused = rpc.stream({
    handler() {
      throw new RpcError(403, 'No')
    },
  })
  const outer = rpc.procedure({
    async handler({ call }) {
      const events = call(refused)[Symbol.asyncIterator]()
      const code = await events.next().catch(({ code }) => code)
      return [code, (await events.return()).done]
    },
  })
  expect(await createLocalClient(createRouter({ refused, outer })).outer()).toEqual([403, true])
})
