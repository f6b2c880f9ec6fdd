import { type Callable, methodsOf } from '../../client/extend.ts'
import { type ContractEntry, type ContractGroup, isEntry } from '../../router/contract.ts'
import type { AnyPlugin } from './typed.ts'

type Node = ContractEntry | ContractGroup

/** The entry of a dotted name, if the contract has one. */
export function entryAt(contract: ContractGroup, name: string): ContractEntry | undefined {
  let node: Node | undefined = contract
  for (const key of name.split('.')) node = node && !isEntry(node) && Object.hasOwn(node, key) ? node[key] : undefined
  return node && isEntry(node) ? node : undefined
}

/** A contract calls nothing, but a plugin can still reach the methods of earlier ones. */
function callableOf(node: Node, name: string): Callable {
  const refuse = (): never => {
    throw new TypeError(`A contract cannot call "${name}": use extend(client, contract, plugin)`)
  }
  const get = (own: object, key: string | symbol): unknown =>
    String(key).startsWith('$') ? (Reflect.get(node, key) ?? refuse) : Reflect.get(own, key)
  return new Proxy(refuse, { get }) as never
}

/** A copy with a plugin's methods. They are not enumerable, so it is still a contract, and its entries still spread. */
export function extendContract(node: Node, plugin: AnyPlugin, name = ''): Node {
  const entry = name && isEntry(node) ? node : undefined
  const members = Object.getOwnPropertyDescriptors(node) as PropertyDescriptorMap
  for (const [key, child] of entry ? [] : Object.entries(node)) {
    members[key] = { value: extendContract(child, plugin, name ? `${name}.${key}` : key), enumerable: true }
  }
  const methods = methodsOf(plugin, { name, entry, callable: callableOf(node, name) })
  for (const key of Object.keys(methods)) members[key] = { get: () => methods[key] }
  return Object.defineProperties({}, members)
}
