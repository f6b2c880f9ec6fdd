import { RpcError } from 'edgemux'
import { expect, test } from 'vitest'
import { Connection } from '../../src/transports/ws/connection.ts'
import { connectionFeatures } from '../../src/transports/ws/preset.ts'
import { rpc, serve } from '../support/dispatch.ts'

test('an RpcError that onClose throws goes to onError, since no caller is left to get it', async () => {
  const error = new RpcError(409, 'Taken')
  const { router, reported } = serve(rpc.procedure({ handler() {} }))
  const hooks = { onClose: () => Promise.reject(error) }
  const socket = { send() {}, close() {} }
  new Connection({ router, socket, identity: { id: '', headers: {} }, hooks, features: connectionFeatures() }).closed(
    1000,
    '',
  )
  await expect.poll(() => reported).toEqual([error])
})
