import { RpcError } from '../../messages/error.ts'
import { clip } from '../../messages/text.ts'
import { checkOrigin, isListed, type Origins } from '../admission.ts'

/** Host names such as `api.example.com`, each on any port, or a function that gets one in lower case. */
export type Hosts = readonly string[] | ((name: string) => boolean)

/** An address, or a name that browsers keep on this machine. No DNS server can point one elsewhere. */
const FIXED_NAME = /^(\d+\.\d+\.\d+\.\d+|\[.+\]|(.+\.)?localhost)$/

const HOST_NAME = /^([\w.-]+|\[[\da-f:.]+\])$/i

const nameOf = (host: string): string => host.toLowerCase().replace(/\.?(:\d*)?$/, '')

function testOf(hosts: Hosts): (name: string) => boolean {
  if (typeof hosts === 'function') return hosts
  const bad = hosts.find((host) => !HOST_NAME.test(host))
  if (bad !== undefined) {
    throw new TypeError(`hosts takes names such as api.example.com, with no scheme, port or star, not "${bad}"`)
  }
  const names = new Set(hosts.map(nameOf))
  return (name) => names.has(name)
}

/**
 * Makes the check of `Host` and `Origin`, which throws a 403. In DNS rebinding, a stranger's page has its own name
 * pointed at this server, so the two headers agree. That takes plain HTTP, as this server has no certificate for the name.
 */
export function createHostCheck(hosts: Hosts | undefined, origins: Origins = []): (request: Request) => void {
  const isOwn = hosts && testOf(hosts)
  return (request) => {
    const name = nameOf(request.headers.get('host') ?? new URL(request.url).host)
    const refusal = (): RpcError =>
      new RpcError(403, `The host ${clip(name)} is not allowed: list it in the adapter's hosts`)
    if (isOwn && !isOwn(name)) throw refusal()
    checkOrigin(request, origins)
    // A browser sends an origin with every POST, so other clients need no list.
    const origin = request.headers.get('origin')
    if (!isOwn && origin?.startsWith('http:') && !FIXED_NAME.test(name) && !isListed(origin, origins)) throw refusal()
  }
}
