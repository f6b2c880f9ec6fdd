import type { Socket } from 'node:net'
import WebSocket from 'ws'
import { type Client, createClient } from '../../src/client/index.ts'
import { RpcError } from '../../src/index.ts'
import { startRelay } from '../../test/support/relay.ts'
import { seeded } from '../../test/support/seeded.ts'
import type { router } from './app/worker.ts'

export const WAYS = ['worker', 'durable', 'http'] as const
/** `retiring` is a Worker socket with `retireAfter`, and `single` a durable one whose object has all such. */
export type Way = (typeof WAYS)[number] | 'retiring' | 'single'
export type SoakClient = Client<typeof router>

interface Relay {
  origin: string
  down?: number
  links: Set<{ near: Socket; far: Socket }>
  stop(): Promise<void>
}

/** Compression would take most of the time, and its buffers most of the memory. */
class PlainSocket extends WebSocket {
  constructor(url: string) {
    super(url, { perMessageDeflate: false })
  }
}

/** One run of one load: its clients, the relay that cuts their links, and the count of all that goes wrong. */
export class Trial {
  readonly faults = { lost: 0, repeated: 0, misordered: 0, unsettled: 0, wrong: 0 }
  cuts = 0
  /** Calls that failed because their link was cut, as they should. */
  cutOff = 0
  firstError: unknown
  /** Figures of this load alone. */
  readonly notes: string[] = []
  readonly #origin: string
  readonly #relay: Relay
  readonly #meters: Relay[] = []
  readonly #clients: SoakClient[] = []
  readonly #random = seeded(1)
  #steps = 0

  constructor(origin: string, relay: Relay) {
    this.#origin = origin
    this.#relay = relay
  }

  /** A spared client is never cut, so that what builds up on one connection shows in the heap. */
  connect(way: Way, { spared = false } = {}): SoakClient {
    return this.#connectTo(spared ? this.#origin : this.#relay.origin, way)
  }

  /** A spared client, with the bytes that the server has sent on its open links and the frames of its sockets. */
  async connectMetered(way: Way): Promise<{ client: SoakClient; bytes(): number; frames: string[] }> {
    const meter = (await startRelay(this.#origin)) as Relay
    this.#meters.push(meter)
    const frames: string[] = []
    class Recording extends PlainSocket {
      constructor(url: string) {
        super(url)
        this.on('message', (frame) => frames.push(`${frame}`))
      }
    }
    const bytes = (): number => [...meter.links].reduce((sum, { far }) => sum + far.bytesRead, 0)
    return { client: this.#connectTo(meter.origin, way, Recording), bytes, frames }
  }

  /** Makes spared clients, each of whose links brings it `rate` bytes a second. */
  async slowLinks(rate: number): Promise<(way: Way) => SoakClient> {
    const relay: Relay = Object.assign(await startRelay(this.#origin), { down: rate })
    this.#meters.push(relay)
    return (way) => this.#connectTo(relay.origin, way)
  }

  #connectTo(origin: string, way: Way, SocketClass = PlainSocket): SoakClient {
    const baseUrl = `${origin}/rpc`
    const client = createClient<typeof router>({
      baseUrl,
      wsConnectionUrl: `${baseUrl}/${way === 'http' ? 'worker' : way}`,
      transport: way === 'http' ? 'http' : 'ws',
      WebSocket: SocketClass,
      backoff: { min: 10, max: 200 },
      connectTimeout: 60_000,
    })
    this.#clients.push(client)
    return client
  }

  /** Cuts a link at random once in `every` steps. Counting work, not time, keeps the cuts in proportion to the size. */
  step(every: number): void {
    if (++this.#steps % every) return
    // Local workerd never tells a Worker of a reset that comes just as it answers an upgrade, so those are left alone.
    const links = [...this.#relay.links].filter(({ far }) => far.bytesRead)
    const link = links[Math.floor(this.#random() * links.length)]
    link?.near.destroy()
    if (link) this.cuts++
  }

  /** Waits for a call and checks its result. Answers `false` if it was cut off. */
  async call<T>(result: Promise<T>, isRight: (result: T) => boolean): Promise<boolean> {
    this.faults.unsettled++
    try {
      this.check(isRight(await result), 'A wrong result')
    } catch (error) {
      if (error instanceof RpcError && (error.reason === 'connection' || error.reason === 'unreachable')) {
        this.cutOff++
        return false
      }
      this.#wrong(error)
    } finally {
      this.faults.unsettled--
    }
    return true
  }

  /** Waits for work that has to succeed however links are cut. */
  async settle<T>(work: Promise<T>): Promise<T | undefined> {
    this.faults.unsettled++
    try {
      return await work
    } catch (error) {
      return void this.#wrong(error)
    } finally {
      this.faults.unsettled--
    }
  }

  check(holds: boolean, otherwise: string): void {
    if (!holds) this.#wrong(otherwise)
  }

  /** Reads the events 1 to `count`, and leaves the stream open. Each counts as lost until it has come. */
  async read(stream: AsyncIterator<{ n: number }>, count: number, cutEvery: number): Promise<void> {
    const { faults } = this
    const seen = new Uint8Array(count + 1)
    faults.lost += count
    faults.unsettled++
    try {
      for (let highest = 0; highest < count; this.step(cutEvery)) {
        const { n } = (await stream.next()).value
        if (seen[n]) faults.repeated++
        else if (n <= count) faults.lost--
        if (!seen[n] && n < highest) faults.misordered++
        seen[n] = 1
        highest = Math.max(highest, n)
      }
    } catch (error) {
      this.#wrong(error)
    } finally {
      faults.unsettled--
    }
  }

  #wrong(error: unknown): void {
    this.faults.wrong++
    this.firstError ??= error
  }

  async close(): Promise<void> {
    for (const client of this.#clients.splice(0)) client.$close()
    await Promise.all([this.#relay, ...this.#meters].map((relay) => relay.stop()))
  }
}

export async function startTrial(origin: string): Promise<Trial> {
  return new Trial(origin, (await startRelay(origin)) as Relay)
}
