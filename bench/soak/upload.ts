// Sends 100 MB into R2 with and without a length, and reads the Worker's memory on the way: node bench/soak/upload.ts
import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { startWorker } from '../../test/support/workerd.ts'
import { memoryOf } from './inspector.ts'

const MEGABYTE = Buffer.alloc(1e6, 1)
const options = { r2Buckets: ['FILES'], inspectorPort: 0, unsafeDirectSockets: [{ host: '127.0.0.1' }] }
const { miniflare, stop } = await startWorker('test/features/bodies/worker.ts', options)
const inspector = new URL('/core:user:app', await miniflare.getInspectorURL()).href
const { origin } = await miniflare.unsafeGetDirectURL('app')

async function printMemory(when: string): Promise<void> {
  const { usedSize, backingStorageSize } = await memoryOf(inspector)
  console.log(`  ${when}: heap ${(usedSize / 1e6).toFixed(1)} MB, buffers ${(backingStorageSize / 1e6).toFixed(1)} MB`)
}

try {
  for (const headers of [{ 'content-length': 100e6 }, { 'transfer-encoding': 'chunked' }]) {
    console.log(headers)
    await printMemory('before')
    const sending = request(`${origin}/rpc/store?name=large`, { method: 'POST', headers, agent: false })
    for (let sent = 1; sent <= 100; sent++) {
      if (!sending.write(MEGABYTE)) await once(sending, 'drain')
      if (sent % 30) continue
      // Lets the Worker read what the sockets hold.
      await sleep(500)
      await printMemory(`at ${sent} MB`)
    }
    const [response] = await once(sending.end(), 'response')
    const size = await text(response)
    if (size !== '100000000') throw new Error(`It was not stored whole: ${size}`)
  }
} finally {
  await stop()
}
