import { isLanguageKey } from '../messages/names.ts'

const OPAQUE = { [Symbol.toStringTag]: 'Edgemux' }

/**
 * Has reactive state hold a value as it is. Vue and MobX copy or wrap a plain object, and MobX any function that it does
 * not take for an action, and the copy would lack most of what the value can do.
 */
export function opaque<T extends object>(value: T): T {
  if (typeof value !== 'function') return Object.setPrototypeOf(value, OPAQUE)
  return Object.defineProperty(value, 'isMobxAction', { value: true })
}

/** Whether a key is ours, or one that JavaScript or a library reads to learn what it holds, and so no procedure. */
export function isReservedKey(key: string, nested: boolean): boolean {
  return /^(\$|__|@@|(isMobxAction|asymmetricMatch)$)/.test(key) || isLanguageKey(key, nested)
}

/**
 * Makes a tree in which any name is a procedure, since a client knows its procedures only as types. `nodeOf` gives what
 * stands at a dotted name: the function to call, with its `$` members.
 */
export function createProxy(nodeOf: (name: string) => object, node: object, name = ''): unknown {
  const children = new Map<string | symbol, unknown>()
  return new Proxy(opaque(node), {
    get(target, key) {
      const known = children.get(key)
      if (known) return known
      if (typeof key === 'symbol' || isReservedKey(key, !!name)) return Reflect.get(target, key)
      const path = name ? `${name}.${key}` : key
      const child = createProxy(nodeOf, nodeOf(path), path)
      children.set(key, child)
      return child
    },
  })
}
