import { createClient } from 'edgemux/client'
import { describe, expect, onTestFinished, test } from 'vitest'
import { FIRST_RELEASE } from '../../released/releases.ts'
import { startServer } from '../../released/servers.ts'
import { drain, failureOf } from '../../support/outcomes.ts'
import { openRawSocket } from '../../support/raw-socket.ts'
import { startRelay } from '../../support/relay.ts'
import { startTargets } from '../targets.ts'
import { router, show } from './router.ts'

const targets = startTargets({ router, worker: 'test/conformance/files/worker.ts' })
const sockets = targets.filter(({ transport }) => transport === 'ws')

const bytesOf = (length) => new Uint8Array(length).map((_, at) => at % 251)
const isSame = (a, b) => a.constructor === b.constructor && Buffer.compare(a, b) === 0

const NAME = 'a "größe";\r\n 日本/..\\%22.txt'
const MARKS = '\x1e\x1f\x1d\r\n--\n\n$json data:;base64,AA=='
const all = () => ({
  file: new File([MARKS], NAME, { type: 'text/plain;charset=x' }),
  blob: new Blob([]),
  bytes: Uint8Array.of(9, 0xf8, 0, 255, 9).subarray(1, 4),
  buffer: Uint8Array.of(1, 2).buffer,
  at: new Date(1),
  text: MARKS,
  deep: [{}, { 'a.b[0]': new File([], ''), valueOf: 'AQI=', '': new File(['x'], 'x') }],
})
const SHOWN = {
  file: `File ${NAME} text/plain;charset=x ${MARKS}`,
  blob: 'Blob undefined  ',
  bytes: 'Uint8Array 248,0,255',
  buffer: 'ArrayBuffer 1,2',
  at: new Date(1),
  text: MARKS,
  deep: [{}, { 'a.b[0]': 'File   ', valueOf: 'AQI=', '': 'File x  x' }],
}

describe.for(targets.filter(({ transport }) => transport !== 'port'))('bytes over $name', ({ connect }) => {
  test('reach the handler and come back as what they are, at any depth', async () => {
    const client = connect()
    expect(await client.showAll(all())).toEqual({ ...SHOWN, at: SHOWN.at.toISOString() })
    expect(await show(await client.all(all()))).toEqual(SHOWN)
  })

  test('need no schema, may be the whole value, and pass through call', async () => {
    const client = connect()
    const file = new File(['a'], 'b', { lastModified: 5 })
    expect(await show(await client.untyped([file, null]))).toEqual(['File b  a', null])
    expect(await client.within(file)).toMatchObject({ name: 'b', size: 1, lastModified: 5 })
  })

  test.for([0, 63_000, 64_000, 256_001, 2_900_000])('%i of them arrive whole', async (length) => {
    expect(isSame(await connect().bytes(bytesOf(length)), bytesOf(length))).toBe(true)
  })

  test('a thousand files go in one call', async () => {
    const files = Array.from({ length: 1000 }, (_, n) => new File([`${n}`], `${n}`.padStart(60)))
    expect(await show(await connect().files(files))).toEqual(await show(files))
  })

  test('are sent as they were at the call', async () => {
    const bytes = Uint8Array.of(1)
    const echoed = connect().bytes(bytes)
    bytes[0] = 2
    expect(await echoed).toEqual(Uint8Array.of(1))
  })

  test("Node's Buffer and $get work too", async () => {
    expect(await connect().bytes(Buffer.of(1, 2))).toEqual(Uint8Array.of(1, 2))
    expect(await connect().bytes.$get(Uint8Array.of(3))).toEqual(Uint8Array.of(3))
  })

  test('keep their place among the events of a stream', async () => {
    const items = ['a', bytesOf(300_000), 'b', new File(['c'], NAME), bytesOf(0), 'd']
    const { events } = await drain(connect().replay.$stream(items))
    expect(await show(events)).toEqual(await show(items))
  })

  test('are checked by their schema', async () => {
    const { image } = connect()
    const photo = (content, type) => ({ photo: new File([content], 'a', { type }) })
    expect(await image(photo('ok', 'image/png'))).toEqual({ photo: 'File a image/png ok' })
    for (const params of [photo('ok', 'text/html'), photo('much too long', 'image/png'), { photo: new Blob([]) }]) {
      expect(await failureOf(image(params))).toMatchObject({ code: 400, data: { issues: [{ path: ['photo'] }] } })
    }
  })

  test.for([3_000_001, 6_000_000])('%i are over maxBodyBytes, and other calls go on', async (length) => {
    const client = connect()
    const [refused, answer] = await Promise.all([failureOf(client.bytes(bytesOf(length))), client.ping()])
    expect([refused.code, answer]).toEqual([413, 'pong'])
    expect(isSame(await client.bytes(bytesOf(100_000)), bytesOf(100_000))).toBe(true)
  })
})

describe.for(targets.filter(({ transport }) => transport === 'port'))(
  '$name, which carries only text',
  ({ connect }) => {
    test('refuses to send bytes', async () => {
      const error = await failureOf(connect().bytes(bytesOf(1)))
      expect(error).toMatchObject({ code: 400, message: 'The transport "port" cannot carry bytes or files' })
    })

    test('takes base64 for them, and brings them back', async () => {
      const file = await connect().file(`data:image/png;name=${encodeURIComponent(NAME)};base64,${btoa('x')}`)
      expect(await show(file)).toBe(`File ${NAME} image/png x`)
    })
  },
)

describe.for(sockets)('bytes on $name', (target) => {
  async function behindRelay(rates) {
    const relay = Object.assign(await startRelay(target.baseUrl()), rates)
    onTestFinished(relay.stop)
    const client = target.connect({ wsConnectionUrl: relay.origin + new URL(target.wsUrl()).pathname })
    await client.ping()
    return { relay, client }
  }

  test('travel in binary frames, with no base64', async () => {
    const sizes = { sent: 0, received: 0 }
    class Counting extends WebSocket {
      constructor(url) {
        super(url)
        this.addEventListener('message', ({ data }) => (sizes.received += data.byteLength ?? data.length))
      }
      send(frame) {
        sizes.sent += frame.length
        super.send(frame)
      }
    }
    await target.connect({ WebSocket: Counting }).bytes(bytesOf(500_000))
    expect([sizes.sent, sizes.received].map((size) => Math.floor(size / 2000))).toEqual([250, 250])
  })

  test('keep their place among inbound events', async () => {
    const items = ['a', bytesOf(400_000), 'b', bytesOf(1), bytesOf(70_000), 'c']
    const mirror = target.connect().mirror.$open()
    for (const item of items) void mirror.send(item)
    mirror.end()
    expect(await show((await drain(mirror)).events)).toEqual(await show(items))
  })

  test('keep the order of calls where they are few, and of notifications always', async () => {
    const client = target.connect()
    for (const [send, items] of [
      [client.arrive, ['a', bytesOf(2), 'abc', bytesOf(4)]],
      [client.arrive.$notify, ['a', bytesOf(200_000), 'abc', bytesOf(4)]],
    ]) {
      const tag = crypto.randomUUID()
      await Promise.all(items.map((item) => send({ tag, item })))
      await expect.poll(() => client.arrivals(tag)).toEqual(items.map(({ length }) => length))
    }
  })

  test.for([
    ['up', (client) => client.bytes(bytesOf(2_900_000))],
    ['down', (client) => client.make(2_900_000)],
  ])('a large file going %s lets small calls by, and can be cancelled', async ([way, start]) => {
    const { client } = await behindRelay({ [way]: 2_000_000 })
    let isDone = false
    const large = start(client).then(() => (isDone = true))
    for (let n = 0; n < 3; n++) await client.ping()
    expect(isDone).toBe(false)
    await large

    const controller = new AbortController()
    const [name, params] = way === 'up' ? ['bytes', bytesOf(2_900_000)] : ['make', 2_900_000]
    const cancelled = client[name](params, { signal: controller.signal })
    await client.ping()
    controller.abort('enough')
    await expect(cancelled).rejects.toBe('enough')
    expect(isSame(await client.bytes(bytesOf(100_000)), bytesOf(100_000))).toBe(true)
  })

  test('a drop fails the calls and notifications whose files had not left', async () => {
    const { relay, client } = await behindRelay()
    relay.freeze()
    const item = bytesOf(1_000_000)
    const failures = [client.bytes(item), client.arrive.$notify({ tag: 'lost', item })].map(failureOf)
    relay.cut()
    expect(await Promise.all(failures)).toMatchObject([{ code: 0 }, { code: 0 }])
  })

  test('a file is not lost to $reconnect', async () => {
    const client = target.connect()
    await client.bytes(bytesOf(1))
    const tag = crypto.randomUUID()
    const sent = client.arrive.$notify({ tag, item: bytesOf(1_000_000) })
    client.$reconnect()
    await sent
    await expect.poll(() => client.arrivals(tag)).toEqual([1_000_000])
  })

  test('a peer that asked for nothing gets base64', async () => {
    const raw = await openRawSocket(target.wsUrl())
    onTestFinished(raw.close)
    await raw.next()
    raw.send('ARRIRPC/0.0.8 bytes\nreq-id: 1\n\n"AQI="')
    expect(await raw.next()).toMatch(/^ARRIRPC\/0.0.8 SUCCESS\n.*\n\n"AQI="$/s)
  })

  const binary = (manifest, contents = '', text = 'ARRIRPC/0.0.8 untyped\nreq-id: 1\n\n{"a":null}') => {
    const lengths = Buffer.alloc(8)
    lengths.writeUInt32BE(text.length, 0)
    lengths.writeUInt32BE(manifest.length, 4)
    return Buffer.concat([Buffer.of(0xf8), lengths, Buffer.from(text + manifest + contents)])
  }
  const label = (changes) => JSON.stringify([{ path: ['a'], kind: 'bytes', size: 1, ...changes }])

  test.for([
    ['is cut short', binary(label())],
    ['has bytes left over', binary(label(), 'xy')],
    ['has a manifest that is no JSON', binary('[', 'x')],
    ['has a size below zero', binary(label({ size: -1 }))],
    ['has a kind of its own', binary(label({ kind: 'map' }), 'x')],
    ['points at a prototype', binary(label({ path: ['__proto__', 'a'] }), 'x')],
    ['points at nothing', binary(label({ path: ['b'] }), 'x')],
  ])('a binary message that %s gets 400, and the socket goes on', async ([, frame]) => {
    const raw = await openRawSocket(target.wsUrl())
    onTestFinished(raw.close)
    await raw.next()
    raw.send('ARRIRPC/0.0.8 HEARTBEAT\nedgemux-extensions: files\n\n')
    await raw.next()
    raw.send(frame)
    expect(await raw.next()).toMatch(/^ARRIRPC\/0.0.8 FAILURE\n.*req-id: 1\n.*"code":400/s)
    raw.send('ARRIRPC/0.0.8 ping\nreq-id: 2\n\n')
    expect(await raw.next()).toMatch(/"pong"$/)
  })
})

test('the released server is said to be too old for files', async () => {
  const server = await startServer({ release: FIRST_RELEASE })
  const client = createClient({ baseUrl: `${server.origin}/rpc` })
  onTestFinished(() => Promise.all([client.$close(), server.stop()]))
  for (const transport of ['http', 'ws']) {
    expect(await failureOf(client.echo(bytesOf(1), { transport }))).toMatchObject({
      code: 426,
      message: 'The server is too old for echo, which needs the extension "files": update edgemux there',
    })
  }
})
