import { AsyncLocalStorage } from 'node:async_hooks'
import { AROUND_CALL } from '../../router/async-context.ts'
import type { Definition } from '../../state/core/definition.ts'
import { KeyObject, type Part } from '../../state/core/key-object.ts'
import type { ObjectRuntime } from '../../state/core/platform.ts'
import { definitionId, registry } from '../../state/core/registry.ts'
import { presencePart } from '../../state/presence/part.ts'
import { revocationPart } from '../../state/revocation/part.ts'
import { roomPart } from '../../state/rooms/part.ts'
import { topicPart } from '../../state/topics/part.ts'
import { inDirectory, inMemory } from './databases.ts'
import type { Served } from './local-object.ts'
import { Objects } from './objects.ts'
import { local, runningEnv } from './platform.ts'

/** The options of `createLocalPlatform`. */
export interface LocalPlatformOptions {
  /** Where the data is kept. It is made if it is missing, and serves one platform at a time. Default: in memory. */
  directory?: string | undefined
  /** Further members of `env`, such as secrets and clients. Handlers and the code of rooms get them. */
  env?: object | undefined
}

/** Runs topics, rooms, presence and revocation in this process. `createLocalPlatform` makes one. */
export interface LocalPlatform<Env> extends AsyncDisposable {
  /** For the adapters, `createLocalClient`, and whatever else takes an `env`. */
  readonly env: Env
  /** Has every object lose its memory, as in a crash. Requests under way fail, streams reopen, and tasks run again. */
  restart(): Promise<void>
  /** Stops everything in the same way, and lets go of the directory. What was in memory is gone. */
  close(): Promise<void>
}

type Defined = { readonly '~definition': unknown }

const PARTS: Record<Definition['kind'], (definition: Definition) => Part> = {
  Topic: () => topicPart,
  Room: (definition) => roomPart([{ '~definition': definition }], 'createLocalPlatform'),
  Presence: (definition) => presencePart(() => definition),
  Revocation: () => revocationPart(),
}

function byId(given: readonly Defined[]): Map<string, Definition> {
  const definitions = new Map<string, Definition>()
  for (const each of Array.isArray(given) ? given : [undefined]) {
    const definition = each?.['~definition'] as Definition | undefined
    if (!definition?.kind || !Object.hasOwn(PARTS, definition.kind)) {
      throw new TypeError(
        'createLocalPlatform takes a list of what defineRoom, defineTopic, definePresence and defineRevocation return',
      )
    }
    const id = definitionId(definition)
    if ((definitions.get(id) ?? definition) !== definition) {
      throw new TypeError(`createLocalPlatform was given two definitions of ${id}, whose keys would share objects`)
    }
    definitions.set(id, definition)
  }
  return definitions
}

/** `create` makes what an object runs. */
export function startPlatform(
  given: readonly Defined[],
  { directory, env: more }: LocalPlatformOptions,
  create: (runtime: ObjectRuntime, env: unknown, parts: Part[], definition: Definition) => Served,
): LocalPlatform<never> {
  const definitions = byId(given)
  if (directory !== undefined && (typeof directory !== 'string' || !directory)) {
    throw new TypeError('directory is a path. Leave it out to keep the data in memory')
  }
  const bindings = [...definitions.values()].map(({ binding }) => binding)
  const taken = bindings.find((binding) => more && Object.hasOwn(more, binding))
  if (taken) throw new TypeError(`env already has "${taken}", which is the binding of a definition`)

  const env = { ...more, [AROUND_CALL]: runningEnv.run.bind(runningEnv) }
  const objects = new Objects({
    databases: directory ? inDirectory(directory) : inMemory(),
    definitions,
    create: (runtime, definition) => create(runtime, env, [PARTS[definition.kind](definition)], definition),
    enter: runningEnv.run(env, () => AsyncLocalStorage.snapshot()),
  })
  for (const binding of bindings) Object.assign(env, { [binding]: { '~objects': objects } })
  registry.platform = local

  const close = async (): Promise<void> => objects.close()
  return { env: env as never, restart: async () => objects.restart(), close, [Symbol.asyncDispose]: close }
}

/**
 * Runs the state of these definitions in this process, on `node:sqlite`. Stored tasks and alarms go on from now.
 *
 * @example
 * const platform = createLocalPlatform([board, here], { directory: './data' })
 * const client = createLocalClient(router, { env: platform.env })
 */
// biome-ignore lint/suspicious/noExplicitAny: it stands in for whatever `Env` the app's router has
export function createLocalPlatform<Env = any>(
  definitions: readonly Defined[],
  options: LocalPlatformOptions = {},
): LocalPlatform<Env> {
  return startPlatform(definitions, options, (runtime, env, parts) => new KeyObject(runtime, env, parts))
}
