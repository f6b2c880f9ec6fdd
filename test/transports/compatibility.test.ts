import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import { startWorker } from '../support/workerd.ts'

const FLAGS = ['enable_request_signal', 'durable_object_io_tasks_prevent_eviction']

test.for([
  [[], FLAGS],
  [FLAGS, []],
])('an older date with the flags %j warns once of each of %j', async ([compatibilityFlags, missing]) => {
  const objects = { SOCKETS: 'Sockets', STOCK: 'Stock' }
  const options = { objects, compatibilityDate: '2026-07-01', compatibilityFlags }
  const { origin, logs, stop } = await startWorker('test/transports/peers-worker.ts', options)
  const client = createClient({ baseUrl: `${origin}/rpc`, wsConnectionUrl: `${origin}/rpc/durable` })
  onTestFinished(() => Promise.all([client.$close(), stop()]))
  for (const transport of ['http', 'http', 'ws', 'ws']) {
    await client.sleep(undefined, { transport })
    client.$reconnect()
  }
  await expect.poll(() => logs.flatMap((line) => line.match(/(?<=add the flag )\w+/) ?? [])).toEqual(missing)
})
