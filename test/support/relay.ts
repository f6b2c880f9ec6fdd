import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { Duplex } from 'node:stream'
import { setTimeout } from 'node:timers/promises'

/** Lets at most `rate` bytes a second through. */
function throttle(rate) {
  const step = rate / 100
  return Duplex.from(async function* (chunks) {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += step) {
        yield chunk.subarray(at, at + step)
        await setTimeout(10)
      }
    }
  }).on('error', () => {})
}

/**
 * A TCP relay on loopback that can cut and freeze its links, and slow new ones to `up` and `down` bytes a second.
 * It passes a client's leaving on as a reset: workerd takes a plain close for a half-close, and notices that the client
 * has left only when it next writes.
 */
export async function startRelay(origin) {
  const links = new Set()
  const relay = { target: origin, refusing: false, accepted: 0 }

  const server = createServer({ noDelay: true }, (near) => {
    relay.accepted++
    if (relay.refusing) return near.resetAndDestroy()
    const far = connect({ host: '127.0.0.1', port: Number(new URL(relay.target).port), noDelay: true })
    const link = { near, far }
    links.add(link)
    const [up, down] = [relay.up, relay.down].map((rate) => rate && throttle(rate))
    if (up) near.pipe(up).pipe(far, { end: false })
    else near.pipe(far, { end: false })
    if (down) far.pipe(down).pipe(near)
    else far.pipe(near)
    near.on('error', () => {})
    far.on('error', () => near.destroy())
    near.on('close', () => {
      if (link.isSilenced) return
      links.delete(link)
      if (far.connecting || far.destroyed || far.readableEnded) far.destroy()
      else far.resetAndDestroy()
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return Object.assign(relay, {
    origin: `http://127.0.0.1:${server.address().port}`,
    links,
    /** Breaks every link. */
    cut() {
      for (const { near } of links) near.destroy()
    },
    /** Lets nothing more through the present links, and tells neither end. */
    freeze() {
      for (const { near, far } of links) {
        near.unpipe(far).resume()
        far.unpipe(near).resume()
      }
    },
    /** As `freeze`, and the server does not hear of it when the client gives such a link up. */
    silence() {
      relay.freeze()
      for (const link of links) link.isSilenced = true
    },
    async stop() {
      for (const { far, isSilenced } of links) if (isSilenced) far.destroy()
      relay.cut()
      await new Promise((resolve) => server.close(resolve))
    },
  })
}
