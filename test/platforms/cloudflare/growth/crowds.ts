// Operations on a durable socket, each among a crowd of its own kind. The tests count their rows, and bench/growth.ts their CPU.
import { EventEmitter, once } from 'node:events'
import WebSocket from 'ws'
import { decodeMessage, encodeMessage } from '../../../../src/messages/index.ts'
import { startWorker } from '../../../support/workerd.ts'

const unique = () => crypto.randomUUID()

export const startGrowthWorker = (bindings = {}) =>
  startWorker('test/platforms/cloudflare/growth/worker.ts', {
    objects: { SOCKETS: 'Sockets', TOPICS: 'Topics', REVOCATIONS: 'Revocations' },
    bindings,
  })

/** A bare peer, since our client chooses for itself when to grant credit. */
async function connect(origin, object) {
  const socket = new WebSocket(`${origin.replace('http', 'ws')}/ws?object=${object}`, { perMessageDeflate: false })
  const replies = new EventEmitter()
  socket.on('message', (frame) => {
    const { type, id = '', body } = decodeMessage(`${frame}`)
    replies.emit(type === 'FAILURE' ? 'error' : type + id, new Error(body))
  })
  const next = (type, id = '') => once(replies, type + id)
  const send = (message) => socket.send(encodeMessage(message))
  function ask(procedure, id, params, awaited) {
    send({ type: 'CALL', procedure, id, headers: { 'edgemux-credit': '10000' }, body: JSON.stringify(params) })
    return awaited && next(awaited, id)
  }
  /** For a message that has no reply. The object answers this heartbeat after it. */
  function tell(message) {
    send(message)
    send({ type: 'HEARTBEAT', headers: { 'edgemux-busy': 'true' } })
    return next('HEARTBEAT')
  }
  await next('CONNECTION_START')
  return {
    next,
    ask,
    call: (procedure, params) => ask(procedure, 'call', params, 'SUCCESS'),
    cancel: (procedure, id) => tell({ type: 'CLOSE', procedure, id }),
    grant: (procedure, id) => tell({ type: 'CREDIT', procedure, id, headers: { 'edgemux-credit': '1' } }),
    close: () => socket.terminate(),
  }
}

/**
 * Each crowd gains a member by `add`. Its `round` gives the operations in the order in which they run, where a name that
 * starts with `_` only prepares the next.
 */
const CROWDS = {
  subscriptions: ({ peer, key, size }) => ({
    add: (at) => peer.ask('subscribe', `${at}`, { key: `${key} idle` }, 'ES_START'),
    round: (n) => ({
      call: () => peer.call('call'),
      subscribe: () => peer.ask('subscribe', 'own', { key }, 'ES_START'),
      event: () => Promise.all([peer.next('ES_EVENT', 'own'), peer.call('publish', { key })]),
      // To another stream each time, and far from the last, which is the worst case for what is stored.
      credit: () => peer.grant('subscribe', `${(n * 37) % size}`),
      unsubscribe: () => peer.cancel('subscribe', 'own'),
    }),
  }),
  calls: ({ peer }) => ({
    add: (at) => peer.ask('hang', `${at}`),
    round: () => ({ call: () => peer.call('call') }),
  }),
  // They are in their grace. Each member who reads would add one event to each change.
  members: ({ peer, key }) => ({
    async add(at) {
      await peer.ask('join', `${at}`, { key, id: `${at}` }, 'ES_START')
      await peer.cancel('join', `${at}`)
    },
    round: (n) => ({
      join: () => peer.ask('join', 'own', { key, id: 'own' }, 'ES_EVENT'),
      update: () => Promise.all([peer.next('ES_EVENT', 'own'), peer.call('update', { key, id: 'own', n })]),
      leave: () => peer.cancel('join', 'own'),
    }),
  }),
  watches: ({ peer, key, neighbour }) => ({
    add: (at) => peer.call('watch', { key: `${key} ${at}` }),
    round: (n) => ({
      watch: () => peer.call('watch', { key: `${key} more ${n}` }),
      _neighbour: async () => (await neighbour()).call('watch', { key: `${key} doomed ${n}` }),
      revoke: () => peer.call('revoke', { key: `${key} doomed ${n}` }),
    }),
  }),
}

export const KINDS = Object.keys(CROWDS)

/** Opens a socket in an object of its own, with a crowd of `size`. */
export async function gather(origin, kind, size) {
  const object = unique()
  const neighbour = () => connect(origin, object)
  const peer = await neighbour()
  const { add, round } = CROWDS[kind]({ peer, key: unique(), size, neighbour })
  for (let at = 0; at < size; at++) await add(at)
  return { round: (n) => Object.entries(round(n)), close: peer.close }
}
