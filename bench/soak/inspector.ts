import { on, once } from 'node:events'
import WebSocket from 'ws'

/** In bytes. The contents of buffers are not in the heap. */
export interface Memory {
  usedSize: number
  backingStorageSize: number
}

interface Reply {
  id?: number
  result?: Memory & { exceptionDetails?: { text: string } }
  error?: { message: string }
  params?: { context?: { id: number } }
}

interface Command {
  method: string
  params?: object
}

/** Resolves with the answers and contexts that came up to its own, which is the last. */
type Ask = (method: string, params?: object) => Promise<Reply[]>

/** Connected only while it measures, since workerd records requests for an inspector that is. */
async function measure(url: string, collection: (ask: Ask) => Promise<Command>): Promise<Memory> {
  const socket = new WebSocket(url, { origin: 'http://localhost', maxPayload: 0 })
  await once(socket, 'open')
  let asked = 0
  async function ask(method: string, params?: object): Promise<Reply[]> {
    const id = ++asked
    const replies: Reply[] = []
    socket.send(JSON.stringify({ id, method, params }))
    for await (const [data] of on(socket, 'message', { signal: AbortSignal.timeout(60_000), close: ['close'] })) {
      const reply: Reply = JSON.parse(data)
      const failure = reply.error?.message ?? reply.result?.exceptionDetails?.text
      if (failure) throw new Error(`${method}: ${failure}`)
      if (reply.id || reply.params?.context) replies.push(reply)
      if (reply.id === id) return replies
    }
    throw new Error(`${method} got no answer. workerd ends when its heap outgrows a limit that it was given`)
  }
  try {
    const { method, params } = await collection(ask)
    // Together, since whatever runs between the two leaves garbage.
    const [, replies] = await Promise.all([ask(method, params), ask('Runtime.getHeapUsage')])
    return replies.at(-1)?.result as Memory
  } finally {
    socket.terminate()
  }
}

/** What an isolate holds after a collection. workerd never answers HeapProfiler.collectGarbage, but a snapshot collects too. */
export const memoryOf = (url: string): Promise<Memory> =>
  measure(url, async () => ({ method: 'HeapProfiler.takeHeapSnapshot' }))

/** The same for a workerd with V8's `--expose-gc`, and quick enough to ask under load. */
export function sampleMemory(url: string): Promise<Memory> {
  return measure(url, async (ask) => {
    const contextId = (await ask('Runtime.enable')).find(({ params }) => params?.context)?.params?.context?.id
    // Buffers are freed after one collection, and counted as such after the next.
    return { method: 'Runtime.evaluate', params: { expression: 'gc(); gc()', contextId } }
  })
}
