import type { Route } from '../../../generated/table.ts'
import { KEYWORD } from '../../../messages/parse.ts'
import { quote } from '../source-text.ts'
import { Place } from './place.ts'
import { type Notes, notesOf, readTypes, type Use } from './type-graph.ts'

export interface Procedure extends Notes, Pick<Route, 'name' | 'path' | 'method' | 'transports'> {
  keys: string[]
  stream: boolean
  twoWay: boolean
  upload: boolean
  raw: boolean
  inbound: Use | undefined
  params: Use | undefined
  response: Use | undefined
}

/** An app definition, checked, with the procedures that a client can call. */
export interface Definition {
  title: string | undefined
  description: string | undefined
  version: string | undefined
  types: Map<string, Use>
  procedures: Procedure[]
  warnings: string[]
}

const VERSIONS = ['0.0.7', '0.0.8']
const METHODS = ['get', 'post', 'put', 'patch', 'delete']

/** Keys that a client has itself, or that awaiting or stringifying it would call. Each takes one more underscore. */
const TAKEN = /^(then|toJSON|\$(close|reconnect|status|onStatus|safe|stream|notify|get|url))_*$/

const fold = (word: string): string => word.trim().toLowerCase()

/** Why the procedure cannot be called over a transport that it offers, if it cannot. */
function obstacleOf(transport: string, { name, path, method }: Procedure, hasOwnSocket: boolean): string | undefined {
  if (transport === 'ws') {
    if (hasOwnSocket) return 'it has a WebSocket of its own, not calls on a shared connection'
    return /^[^\s\p{Cc}]+$/u.test(name) && !KEYWORD.test(name) ? undefined : 'its name cannot start a message'
  }
  if (transport !== 'http') return `there is no dispatcher for the transport ${quote(transport)}`
  if (!METHODS.includes(method)) return `its method is ${quote(method)}`
  return /^[^/]|[?#]|\/:/.test(path) ? `its path ${quote(path)} is not a fixed path from the host` : undefined
}

function readProcedure(name: string, place: Place, types: Map<string, Use>): Procedure {
  const typeAt = (key: string): Use | undefined => {
    const id = place.at(key).given()?.text()
    return id ? (types.get(id) ?? place.at(key).fail(`"definitions" has no ${quote(id)}`)) : undefined
  }
  const listed = place.at('transports').given()?.texts() ?? [place.at('transport').given()?.text() ?? 'http']
  const transports = listed.map(fold)
  return {
    ...notesOf(place),
    name,
    keys: name.split('.').map((key) => (TAKEN.test(key) ? `${key}_` : key)),
    path: (transports.includes('http') ? place.at('path') : place.at('path').given())?.text() ?? '',
    method: fold(place.at('method').given()?.text() ?? 'post'),
    transports: [...new Set(transports)],
    stream: place.at('isEventStream').flag(),
    twoWay: place.at('isTwoWay').flag(),
    upload: !!place.at('body').given(),
    raw: place.at('isRaw').flag(),
    inbound: typeAt('inbound'),
    params: typeAt('params'),
    response: typeAt('response'),
  }
}

/** Checks an app definition. What is wrong is a failure that names its place; what cannot be called is a warning. */
export function readDefinition(json: unknown): Definition {
  const root = new Place(json)
  const schemaVersion = root.at('schemaVersion')
  if (root.at('openapi').given()) root.fail('this is an OpenAPI document: use the app definition at __definition')
  if (!VERSIONS.includes(schemaVersion.value as string)) schemaVersion.expected(VERSIONS.map(quote).join(' or '))
  const extension = root.at('edgemux').given()
  const types = readTypes([root, extension].map((part) => part?.at('definitions').given()))
  const warnings: string[] = []

  const procedures = root
    .at('procedures')
    .entries()
    .concat(extension?.at('procedures').entries() ?? [])
    .flatMap(([name, place]) => {
      const procedure = readProcedure(name, place, types)
      // Before procedures listed their transports, `ws` meant a two-way socket at the procedure's own path.
      const isOld = schemaVersion.value === '0.0.7' || !place.at('method').given()
      const hasOwnSocket = isOld && !place.at('transports').given()
      const obstacles = procedure.transports.map((transport) => obstacleOf(transport, procedure, hasOwnSocket))
      procedure.transports = procedure.transports.filter((_, at) => !obstacles[at])
      const callable = procedure.transports.length > 0
      const why = obstacles.filter(Boolean).join(', and ')
      const member = procedure.keys.join('.')
      if (!callable) warnings.push(`${quote(name)} is left out: ${why || 'it has no transport'}`)
      else if (why) warnings.push(`${quote(name)} is called only over ${procedure.transports.join(', ')}: ${why}`)
      if (callable && member !== name) warnings.push(`${quote(name)} is reserved, so the client has ${quote(member)}`)
      return callable ? [procedure] : []
    })

  const info = root.at('info').given()
  const textAt = (key: string): string | undefined => info?.at(key).given()?.text()
  let version = typeof info?.at('version').value === 'number' ? `${info.at('version').value}` : textAt('version')
  if (version && /[^ -~]/.test(version)) {
    warnings.push(`The version ${quote(version)} cannot be a header, so client-version is not sent`)
    version = undefined
  }
  return { title: textAt('title'), description: textAt('description'), version, types, procedures, warnings }
}
