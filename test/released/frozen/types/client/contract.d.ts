import type { Contract, ContractGroup } from '../router/contract.ts';
/**
 * Describes procedures apart from their handlers, in a module that clients and servers share.
 *
 * @example
 * const contract = defineContract({ sayHello: { params: z.object({ name: z.string() }), response: z.string() } })
 */
export declare function defineContract<const T extends ContractGroup>(contract: T): Contract<T>;
