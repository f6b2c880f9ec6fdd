import { beforeAll } from 'vitest'
import { startWorker } from '../../support/workerd.ts'

/** Runs the Worker for a test file. The result makes the address of a path. */
export function startApp() {
  let server
  beforeAll(async () => {
    server = await startWorker('test/features/forms/worker.ts')
    return server.stop
  })
  return (path) => server.origin + path
}
