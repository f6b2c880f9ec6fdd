// The lines that errors tell users to paste. Each is a table with a header of its own, so it is valid at the end of a file.

import * as workers from 'cloudflare:workers'
import type { Address } from '../../state/core/platform.ts'
import { definitionAt } from '../../state/core/registry.ts'

/** The class that a binding should have, for the message that says how to add it. */
export interface Wanted {
  /** As a sentence names it. */
  what: string
  className: string
  /** The line of the Worker that exports it. */
  code: string
}

/** What the Worker's module has made. The Worker's side is not given the class, and has to fit its advice and names. */
export const declared = { stateObject: false }

const STATE_CLASS: Wanted = {
  what: 'a class that extends stateObject()',
  className: 'State',
  code: 'export class State extends stateObject({ router, rooms }) {}',
}

const SOCKET_CLASS: Wanted = {
  what: 'a class that extends socketObject(router)',
  className: 'Sockets',
  code: 'export class Sockets extends socketObject(router) {}',
}

const ready = (className: string): Wanted => ({
  what: className,
  className,
  code: `export { ${className} } from 'edgemux/cloudflare'`,
})

function roomClass(name: string): Wanted {
  const words = name.replace(/(?:^|[\W_]+)(.?)/g, (_, letter) => letter.toUpperCase())
  const className = `${words}Room`.replace(/^\d/, '_$&')
  return {
    what: 'a class that extends roomObject(room)',
    className,
    code: `export class ${className} extends roomObject(${/^[a-z]\w*$/i.test(name) ? name : 'room'}) {}`,
  }
}

export const socketClass = (): Wanted => (declared.stateObject ? STATE_CLASS : SOCKET_CLASS)

export function classFor(address: Address): Wanted {
  if (declared.stateObject) return STATE_CLASS
  const kind = definitionAt(address)?.kind
  if (kind === 'Room') return roomClass(address.name)
  return ready(kind === 'Revocation' ? 'RevocationObject' : 'TopicObject')
}

const isNamespace = (value: unknown): boolean => typeof (value as DurableObjectNamespace)?.idFromName === 'function'

/** Wrangler refuses a class that is declared twice. The Worker's own exports have a namespace for each that is declared. */
const isDeclared = (className: string): boolean => isNamespace(Reflect.get(workers.exports ?? {}, className))

/** How to give a class SQLite storage. Wrangler takes `exports` or `migrations` and never both, so there are two ways. */
export function stepsToDeclare(className: string, firstLines = ''): string {
  return `

If wrangler.toml lists its classes under exports:

# At the end of wrangler.toml
${firstLines}[exports.${className}]
type = "durable-object"
storage = "sqlite"

Otherwise:

# At the end of wrangler.toml
${firstLines}[[migrations]]
tag = "add-${className}"
new_sqlite_classes = ["${className}"]`
}

/** How to export and declare a class, unless the Worker has done so. */
export function stepsToAdd({ className, code }: Wanted, firstLines = ''): string {
  if (isDeclared(className)) return ''
  return `\n\n// In the Worker's main module\n${code}${stepsToDeclare(className, firstLines)}`
}

export function stepsToBind(binding: string, wanted: Wanted): string {
  const lines = `[[durable_objects.bindings]]\nname = "${binding}"\nclass_name = "${wanted.className}"`
  const steps = stepsToAdd(wanted, `${lines}\n\n`) || `\n\n# At the end of wrangler.toml\n${lines}`
  return ` Where that is written as bindings = [...], put the binding in that list.${steps}`
}
