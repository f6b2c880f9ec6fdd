import { DurableObject } from 'cloudflare:workers'
import type { Listener } from '../../state/core/delivery/listener.ts'
import { type CoreRequests, KeyObject, type Part, requestsOf } from '../../state/core/key-object.ts'
import type { Extent } from '../../state/core/log.ts'
import { registry } from '../../state/core/registry.ts'
import type { PresenceRequests } from '../../state/presence/part.ts'
import { type TopicRequests, topicPart } from '../../state/topics/part.ts'
import { answerClose } from '../../transports/ws/worker-socket.ts'
import { namespaceOf } from './binding.ts'
import { runtimeOf } from './runtime.ts'
import { socketClass } from './set-up.ts'
import { checkSqlite } from './sqlite.ts'
import { acceptWorker, streamOf } from './worker-sockets.ts'

/** What the class of any key has. */
export interface KeyMethods extends CoreRequests, TopicRequests, PresenceRequests {
  fetch(request: Request): Response
  webSocketClose(socket: WebSocket, code: number): void
  alarm(): Promise<void>
}

function undefinedPresence(id = 'the presence'): never {
  throw new TypeError(`Define ${id} at the top level of a module, in the Worker that exports its object's class`)
}

/** A class is not told its presences, so it takes their part from any that is defined. An app without one carries none. */
const definedPresences: Part = {
  requests: ['presence'],
  open(object) {
    const defined = [...registry.definitions.values()].find(({ presencePart }) => presencePart)
    const part = defined?.presencePart?.((id) => registry.definitions.get(id) ?? undefinedPresence(id))
    return part?.open(object, undefined) ?? { requests: { presence: () => undefinedPresence() } }
  },
}

/** A class whose objects are keys of topics, of presences, and of what `added` serves. `title` names it in errors. */
export function keyObjectClass<Added = unknown>(
  title: string,
  ...added: Part[]
): new (
  state: DurableObjectState,
  env: unknown,
) => DurableObject<unknown> & KeyMethods & Added {
  const parts = [...added, topicPart, definedPresences]

  return class Keys extends DurableObject<unknown> {
    #object: KeyObject | undefined

    static {
      for (const name of requestsOf(parts).filter((each) => !(each in Keys.prototype))) {
        Reflect.set(Keys.prototype, name, function (this: Keys, ...args: unknown[]) {
          return this.#open().serve(name, args)
        })
      }
    }

    /** Not in the constructor, whose errors look to callers like a passing reset, so that subscribers would never fail. */
    #open(): KeyObject {
      if (this.#object) return this.#object
      checkSqlite(this.ctx.storage, title)
      this.#object = new KeyObject(runtimeOf(this.ctx, this.env), this.env, parts)
      return this.#object
    }

    listen(token: string, listener: Listener, depth?: number): Extent {
      const object = this.#open()
      // It could never deliver to a socket object whose binding its own Worker lacks.
      namespaceOf(this.env, listener.binding, socketClass)
      return object.listen(token, listener, depth)
    }

    override fetch(request: Request): Response {
      return acceptWorker(this.ctx, request, this.#open().extent(Number(request.headers.get('depth') ?? 1)))
    }

    override webSocketClose(socket: WebSocket, code: number): void {
      const stream = streamOf(this.ctx, socket)
      answerClose(socket, code)
      // An object that has hibernated waits for no socket but that of a member.
      const object = stream ? this.#open() : this.#object
      object?.socketClosed(stream)
    }

    override webSocketError(socket: WebSocket): void {
      this.webSocketClose(socket, 1006)
    }

    override async alarm(): Promise<void> {
      this.#open().ring()
    }
  } as never
}
