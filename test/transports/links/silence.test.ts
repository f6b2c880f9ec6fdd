import { describe, test, vi } from 'vitest'
import { openRawSocket } from '../../support/raw-socket.ts'
import { DURABLE, HTTP, NODE, startServers, WORKER } from './app.ts'

// These tests only wait, each for the five seconds that a peer has to answer.
vi.setConfig({ maxConcurrency: 40 })

const connect = startServers()
const PROBE = 'ARRIRPC/0.0.8 HEARTBEAT\nedgemux-probe: true\n\n'
const ALIVE = 'ARRIRPC/0.0.8 HEARTBEAT\nedgemux-alive: true\n\n'

/** Neither end is told, and the client cannot come back. */
function loseNetwork(relay) {
  relay.refusing = true
  relay.silence()
}

/** Resolves once a client that lost its network has been dropped, so that any other has had as long. */
async function outlastSilentClient(way, context) {
  const { client, tag, relay, noted } = await connect(way, context)
  await client.generator.$stream(tag).opened
  loseNetwork(relay)
  await noted().toEqual(['started', 'closed 1001', 'cleaned up'])
}

/** A bare socket that has asked for `extensions`, with a stream open. */
async function openRaw(way, context, extensions, procedure = 'generator') {
  const link = await connect(way, context)
  const raw = await openRawSocket(`${link.server.origin}/rpc${way.path}`, { headers: { tag: link.tag } })
  context.onTestFinished(raw.close)
  if (extensions) raw.send(`ARRIRPC/0.0.8 HEARTBEAT\nedgemux-extensions: ${extensions}\n\n`)
  raw.send(`ARRIRPC/0.0.8 ${procedure}\nreq-id: 1\n\n"${link.tag}"`)
  await context.expect.poll(() => raw.frames.join()).toContain('ES_START')
  return { ...link, raw }
}

describe.concurrent('a silent peer', () => {
  describe.for([WORKER, DURABLE, NODE])('on $name', (way) => {
    test('is dropped, unless it answers when asked or has never agreed to be', async (context) => {
      const unasked = [await openRaw(way, context), await openRaw(way, context, 'parts, retire, inbound, files')]
      // As in a hidden tab, no timer of its own runs.
      const hidden = await openRaw(way, context, 'probe')
      hidden.raw.socket.on('message', (frame) => `${frame}` === PROBE && hidden.raw.send(ALIVE))
      const ours = await connect(way, context)
      await ours.client.generator.$stream(ours.tag).opened

      await outlastSilentClient(way, context)
      await context.expect.poll(() => hidden.raw.frames.filter((frame) => frame === PROBE).length).toBeGreaterThan(2)
      for (const { noted } of [...unasked, hidden, ours]) await noted().toEqual(['started'])
      for (const { raw } of unasked) context.expect(raw.frames).not.toContain(PROBE)
    })

    test('is not what a client is that reads a long reply on a slow link', async (context) => {
      const { client, tag, relay, noted } = await connect(way, context)
      relay.down = 25_000
      await client.generator.$stream(tag).opened
      context.expect(await client.large(225_000)).toHaveLength(225_000)
      await noted().toEqual(['started'])
    })
  })

  test.for([WORKER, DURABLE])('leaves a presence on $name', async (way, context) => {
    const { client, tag, relay, members, noted } = await connect(way, context)
    await client.join.$stream(tag).next()
    loseNetwork(relay)
    await members().toEqual([])
    await noted().toEqual(['closed 1001'])
  })

  test('leaves a presence over SSE at the end of its maxAge, which a live one outlasts', async (context) => {
    const [live, lost] = [await connect(HTTP, context), await connect(HTTP, context)]
    for (const { client, tag } of [live, lost]) await client.joinAWhile.$stream(tag).next()
    loseNetwork(lost.relay)
    await lost.members().toEqual([])
    await live.members().toEqual(['ada'])
  })

  test('is found by the alarm of an object that sleeps, unless its class has its own', async (context) => {
    const own = await openRaw({ ...DURABLE, path: '/own-alarm' }, context, 'probe', 'watch')
    const { raw, server, tag, noted } = await openRaw({ ...DURABLE, path: '/hasty' }, context, 'probe', 'watch')
    // The alarm that finds it there has to set the next.
    await context.expect.poll(() => raw.frames).toContain(PROBE)
    raw.send(ALIVE)
    await server.miniflare.unsafeEvictDurableObject('app', 'Hasty', { name: tag, webSockets: 'hibernate' })
    await noted().toEqual(['closed 1001'])
    context.expect(raw.frames.filter((frame) => frame === PROBE)).toHaveLength(2)
    await own.noted().toEqual([])
  })

  test.for([WORKER, DURABLE, HTTP])('that resumes a presence on $name leaves no seat behind', async (way, context) => {
    const { client, tag, relay, direct, members, server } = await connect(way, context)
    const stream = client.join.$stream(tag)
    await stream.next()
    relay.silence()
    client.$reconnect()
    context.expect((await stream.next()).value).toMatchObject({ reset: true, members: [{ id: 'ada' }] })
    await stream.return()
    await members().toEqual([])
    // The old connection is not known to be lost yet.
    context.expect(await direct.journal(tag)).toEqual([])
    context.expect(server.logs).toEqual([])
  })
})
