import type { Browser } from 'playwright-core'
import { launchBrowser } from '../../test/support/browser.ts'
import { bundle } from '../bundle.ts'
import { CONTENDERS, type Name } from '../contenders/index.ts'
import { type NodeClient, startNodeClient } from './node-client.ts'
import { type Server, startServer } from './workerd.ts'

export interface Pair {
  server: Server
  client: NodeClient
}

/** Owns the processes of a run, and starts each when it is first needed. */
export class Arena {
  readonly #pairs = new Map<Name, Pair>()
  readonly #inspect: boolean
  #browser: Browser | undefined
  browserVersion: string | undefined

  constructor({ inspect }: { inspect: boolean }) {
    this.#inspect = inspect
  }

  hasStarted(name: Name): boolean {
    return this.#pairs.has(name)
  }

  async pair(name: Name): Promise<Pair> {
    const pair = this.#pairs.get(name) ?? { server: await this.#serve(name), client: await startNodeClient(name) }
    this.#pairs.set(name, pair)
    return pair
  }

  async browser(): Promise<Browser> {
    const browser = this.#browser ?? (await launchBrowser())
    this.#browser = browser
    this.browserVersion = browser.version()
    return browser
  }

  async closeBrowser(): Promise<void> {
    await this.#browser?.close()
    this.#browser = undefined
  }

  async close(): Promise<void> {
    await this.closeBrowser()
    for (const { server, client } of this.#pairs.values()) {
      client.stop()
      await server.stop()
    }
  }

  async #serve(name: Name): Promise<Server> {
    const entry = `'./contenders/${name}/worker.ts'`
    const script = await bundle(`export * from ${entry}; export { default } from ${entry}`, { target: 'worker' })
    return startServer(script, { objects: CONTENDERS[name].objects, inspect: this.#inspect })
  }
}
