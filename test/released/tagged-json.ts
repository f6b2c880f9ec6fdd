// JSON for what Durable Objects store. A value that JSON lacks is written as { $: its kind, value }.
const KINDS = {
  undefined: { is: (value) => value === undefined, write: () => null, read: () => undefined },
  bigint: { is: (value) => typeof value === 'bigint', write: String, read: BigInt },
  Date: { is: (value) => value instanceof Date, write: (date) => date.toISOString(), read: (text) => new Date(text) },
  Map: { is: (value) => value instanceof Map, write: (map) => [...map], read: (entries) => new Map(entries) },
}

function mapChildren(value, change) {
  if (Array.isArray(value)) return value.map(change)
  if (typeof value !== 'object' || value === null) return value
  if (Object.getPrototypeOf(value) !== Object.prototype) throw new TypeError(`A sample cannot hold ${value} yet`)
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, change(child)]))
}

export function tag(value) {
  const [name, kind] = Object.entries(KINDS).find(([, { is }]) => is(value)) ?? []
  return kind ? { $: name, value: tag(kind.write(value)) } : mapChildren(value, tag)
}

export const untag = (json) => (json?.$ ? KINDS[json.$].read(untag(json.value)) : mapChildren(json, untag))
