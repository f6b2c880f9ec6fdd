import { extendClient } from '../../client/extend.ts'
import type { Api } from '../../client/typed.ts'
import type { ContractGroup } from '../../router/contract.ts'
import { entryAt, extendContract } from './contract.ts'
import type { AnyPlugin, Extended } from './typed.ts'

const isClient = (value: object): boolean =>
  typeof value === 'function' || Reflect.get(value, Symbol.toStringTag) === 'Edgemux'

/** A router has a contract's types, and none of its entries. */
const isContract = (value: unknown): value is ContractGroup =>
  typeof value === 'object' && !!value && !isClient(value) && Object.values(value).every(isNode)

const isNode = (value: unknown): boolean => typeof value === 'object' && !!value && !Array.isArray(value)

/**
 * Adds the methods of plugins to every procedure of a client or a contract, and leaves the original as it is. Where two
 * have one name, the later wins.
 *
 * @example
 * const api = extend(contract, urlPlugin({ baseUrl: '/rpc' }), validatePlugin())
 * api.books.getBook.$restUrl({ bookId: '7' })
 */
export function extend<T extends object, Plugins extends AnyPlugin[]>(
  target: T,
  ...plugins: Plugins
): Extended<T, Plugins>
/** With a contract beside the client, a plugin gets both the callable and the schemas. */
export function extend<T extends object, Contract extends Api, Plugins extends AnyPlugin[]>(
  client: T,
  contract: Contract,
  ...plugins: Plugins
): Extended<T, Plugins, Contract>
export function extend(target: object, ...rest: unknown[]): object {
  const hasClient = !!target && isClient(target)
  if (!hasClient && !isContract(target)) throw new TypeError('extend takes a client or a contract, then plugins')
  const contract = hasClient && isContract(rest[0]) ? (rest.shift() as ContractGroup) : undefined
  if (rest.some((plugin) => typeof plugin !== 'function')) throw new TypeError('A plugin is a function')

  return (rest as AnyPlugin[]).reduce<object>((extended, plugin) => {
    if (!hasClient) return extendContract(extended, plugin)
    return extendClient(extended, (named) =>
      plugin(Object.assign(named, { entry: contract && entryAt(contract, named.name) })),
    )
  }, target)
}
