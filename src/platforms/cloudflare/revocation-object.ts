import type { Listener } from '../../state/core/delivery/listener.ts'
import type { Extent } from '../../state/core/log.ts'
import { RevocationHub } from '../../state/revocation/part.ts'
import { hubMakers, TopicObject } from './key-object-class.ts'

/** How many milliseconds a revocation waits for its watchers. The fan-out tries a failed delivery twice more by then. */
const PATIENCE = 10_000

/**
 * The Durable Object behind `defineRevocation`, one for each key. Export it from the Worker, and bind it as a SQLite
 * class.
 *
 * @example
 * export { RevocationObject } from 'edgemux/cloudflare'
 */
export class RevocationObject extends TopicObject {
  #hub: RevocationHub | undefined

  constructor(state: DurableObjectState, env: unknown) {
    super(state, env)
    hubMakers.set(this, () => this.#open())
  }

  #open(): RevocationHub {
    this.#hub ??= new RevocationHub(this.ctx, this.env)
    return this.#hub
  }

  /** @internal Answers whether every watcher has confirmed it. */
  revoke(depth?: number): Promise<boolean> {
    const hub = this.#open()
    hub.depth.enter(depth)
    return hub.revoke(PATIENCE)
  }

  /** @internal */
  override listen(token: string, listener: Listener, depth?: number): Extent {
    const { fanOut, alarm } = this.#open()
    const isFirst = !fanOut.size
    const extent = super.listen(token, listener, depth)
    // The first listener starts the alarm that looks for lost ones. Any later one would only put it off.
    if (isFirst) alarm.update()
    return extent
  }

  /** @internal */
  override webSocketClose(socket: WebSocket, code: number): void {
    super.webSocketClose(socket, code)
    this.#hub?.checkWaiting()
  }

  /** @internal */
  override webSocketError(socket: WebSocket): void {
    this.webSocketClose(socket, 1006)
  }
}
