import type { BytesKind } from '../../../messages/bytes/attached.ts'
import { type Definitions, nameOf, type SchemaNode, type TypeSchema } from '../../../schema/documents/schema-node.ts'

/** A place in a value where its schema takes bytes, or a list of them. */
export interface Slot {
  path: string[]
  kind: BytesKind
  accept: string[] | undefined
  isList: boolean
}

/** What a schema can be, seen through references, unions and intersections. */
function nodesOf(schemas: (TypeSchema | undefined)[], definitions: Definitions): SchemaNode[] {
  const reached = new Set(schemas)
  for (const schema of reached) {
    const { $ref, anyOf = [], oneOf = [], allOf = [] }: SchemaNode = typeof schema === 'object' ? schema : {}
    for (const inner of [...anyOf, ...oneOf, ...allOf]) reached.add(inner)
    if ($ref) reached.add(definitions[nameOf($ref)])
  }
  return [...reached].filter((schema) => typeof schema === 'object')
}

/** Whether an object has none of its tags wrong for a member of a union. */
const fits = ({ properties = {} }: SchemaNode, value: object): boolean =>
  Object.entries(value).every(([key, field]) => [undefined, field].includes((properties[key] as SchemaNode)?.const))

/** The slots of a value as it has been typed so far, with those of the fields that its objects lack. */
export function slotsOf(root: TypeSchema | undefined, json: unknown, definitions: Definitions): Slot[] {
  function find(schemas: (TypeSchema | undefined)[], value: unknown, path: string[]): Slot[] {
    const nodes = nodesOf(schemas, definitions)
    const items = nodesOf(
      nodes.map((node) => (node.prefixItems ? undefined : node.items)),
      definitions,
    )
    const found = [...nodes, ...items].find(({ bytes }) => bytes)
    if (found?.bytes) return [{ path, kind: found.bytes, accept: found.accept, isList: !nodes.includes(found) }]
    if (typeof value !== 'object' || !value) return []

    const members = nodes.filter((node) => fits(node, value))
    const given = new Map(Object.entries(value))
    const keys = new Set([...members.flatMap(({ properties = {} }) => Object.keys(properties)), ...given.keys()])
    const schemaAt = (node: SchemaNode, key: string): TypeSchema | undefined =>
      Array.isArray(value)
        ? (node.prefixItems?.[+key] ?? node.items)
        : (node.properties?.[key] ?? node.additionalProperties)
    return [...keys].flatMap((key) =>
      find(
        members.map((node) => schemaAt(node, key)),
        given.get(key),
        [...path, key],
      ),
    )
  }
  return find([root], json, [])
}

function withAt(json: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value
  const inner = withAt((json as Record<string, unknown>)[key], rest, value)
  return Array.isArray(json) ? json.with(+key, inner) : { ...(json as object), [key]: inner }
}

export interface Picked {
  slot: Slot
  files: File[]
}

/** A copy of `json` with the picked files in their places, each as the kind that its schema takes. */
export async function withPicked(json: unknown, picked: Picked[]): Promise<unknown> {
  let value = json
  for (const {
    slot: { path, kind, isList },
    files,
  } of picked) {
    const read = async (file: File): Promise<unknown> =>
      kind === 'bytes' ? new Uint8Array(await file.arrayBuffer()) : kind === 'buffer' ? file.arrayBuffer() : file
    const contents = await Promise.all(files.map(read))
    value = withAt(value, path, isList ? contents : contents[0])
  }
  return value
}
