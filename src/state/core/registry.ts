import type { Definition } from './definition.ts'
import type { Address, Platform } from './platform.ts'

interface Registry {
  /** Set by loading `edgemux/cloudflare`, or by `createLocalPlatform`. */
  platform?: Platform
  readonly definitions: Map<string, Definition>
  /** The ids that two kinds of definition have taken, so that their keys would share objects. */
  readonly clashes: Set<string>
}

/**
 * All that state keeps at the level of modules. The public API leaves no argument to pass these in:
 *
 * - A definition names no platform, and `subscribe` takes no `env`.
 * - `export { TopicObject }` serves every presence, and a socket object wakes streams of any definition, from an address.
 */
export const registry: Registry = { definitions: new Map(), clashes: new Set() }

/** Names a definition among all those of an app. */
export const definitionId = ({ binding, name }: Pick<Address, 'binding' | 'name'>): string => `${binding}/${name}`

export const definitionAt = (address: Address): Definition | undefined =>
  registry.definitions.get(definitionId(address))

export function register<D extends Definition>(definition: D): D {
  const id = definitionId(definition)
  if ((registry.definitions.get(id) ?? definition).kind !== definition.kind) registry.clashes.add(id)
  registry.definitions.set(id, definition)
  return definition
}

/** Whether an address that was stored still names the object that today's code uses for its key. */
export function isCurrent(address: Address): boolean {
  const definition = definitionAt(address)
  return !!definition && definition.addressOf(address.key).jurisdiction === address.jurisdiction
}

export function currentPlatform(): Platform {
  if (registry.platform) return registry.platform
  throw new TypeError(
    'State needs a platform. Use the env of createLocalPlatform from edgemux/local, or import edgemux/cloudflare',
  )
}
