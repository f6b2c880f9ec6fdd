import type { Fetch } from '../dispatcher.ts'

/** What comes back from a `fetch` that drops the socket, serves other paths, or drops the header. */
const NOT_CARRIED = [101, 404, 426]

/** The client is also compiled without the types of Workers, so it spells out the little that it uses of them. */
export type UpgradedSocket = WebSocket & { accept(): void }

export const isOnWorkers = (): boolean => 'WebSocketPair' in globalThis

/**
 * On Workers, `fetch` can open a socket, so one that leads to a service binding or to a Worker under test carries the socket
 * too. Resolves with the socket, with the status of a refusal, or with nothing where this `fetch` is only good for HTTP.
 */
export async function upgradeThrough(send: Fetch, url: string): Promise<UpgradedSocket | number | undefined> {
  try {
    // Without a signal, which would go on to cut the open socket off ahead of its last frames.
    const response = await send(url, { headers: { upgrade: 'websocket' } })
    const { webSocket, status, body } = response as Response & { webSocket?: UpgradedSocket | null }
    if (webSocket) return webSocket
    body?.cancel().catch(() => {})
    return NOT_CARRIED.includes(status) ? undefined : status
  } catch {
    return undefined
  }
}
