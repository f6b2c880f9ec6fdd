import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { killable } from '../../support/killable.ts'
import { seeded } from '../../support/seeded.ts'
import { range, unique, WAYS } from '../app.ts'
import { apply, rowsIn, startRooms } from './app.ts'

const workerd = killable()
const app = startRooms(workerd.options)

const STEPS = 150
const IDS = [...'abcdefgh']
/** Longer runs: ROOM_SEEDS=50 npm test -- test/state/rooms/model.test.ts */
const SEEDS = range(1, Number(process.env.ROOM_SEEDS ?? 2))

/**
 * Folds a room's stream into a view. Each change carries the whole table as SQL had it then, so a wrong view shows at
 * once, and a later snapshot cannot hide it.
 */
function startViewer(stream, seen) {
  const viewer = { view: new Map(), stream, paused: undefined }
  async function read() {
    for await (const event of stream) {
      apply(viewer.view, event)
      seen[event.type]++
      if (event.all) expect(rowsIn(viewer.view).map(Object.values)).toEqual(JSON.parse(event.all))
      await viewer.paused?.promise
    }
  }
  read().catch((error) => seen.faults.push(error))
  return viewer
}

test.each(SEEDS)('views stay exact however writes, joins and outages interleave (seed %i)', async (seed) => {
  const random = seeded(seed)
  const pick = (list) => list[Math.floor(random() * list.length)]
  const rooms = ['board', 'short', 'parts'].map((definition) => ({ ...app.room(definition), viewers: [] }))
  const names = [unique(), unique()]
  const options = { connectTimeout: 2000, timeout: 5000 }
  const clients = names.flatMap((object) =>
    WAYS.map((way) => app.connect(way, { query: { object }, ...options }).client),
  )
  const seen = { reset: 0, set: 0, removed: 0, evictions: 0, faults: [] }
  // The high `retry` lets a stream that has yet to start outlast any run of cuts.
  const join = (room, client) => room.viewers.push(startViewer(client.watch.$stream(room.where, { retry: 1000 }), seen))
  for (const room of rooms) for (const client of clients) join(room, client)

  const calls = []
  // A call may fail with its link or its object, and then may or may not have run.
  const write = (room, ...call) =>
    calls.push(
      room
        .actOn(pick(clients))(...call)
        .then(
          () => 'stored',
          ({ code }) => code,
        ),
    )
  // The runtime evicts only an object that is running, once it is idle. A socket object may never be: local workerd does
  // not let go of an upgrade whose link was reset just as it was answered.
  function evict(object) {
    const evicted = object.evict().then(
      () => seen.evictions++,
      () => {},
    )
    calls.push(Promise.race([evicted, sleep(500)]))
  }
  const moves = [
    [8, (room, step) => write(room, 'set', pick(IDS), `${step}`)],
    [4, (room) => write(room, 'append', pick(IDS), '+')],
    [3, (room) => write(room, 'remove', pick(IDS))],
    [3, (room, step) => write(room, 'setMany', IDS.slice(pick(range(0, 6))), `${step}`)],
    [2, (room) => write(room, 'fail', pick(['refusal', 'caughtEvent', 'promise']))],
    [1, (room) => write(room, 'failInside')],
    [2, (room) => write(room, 'start', 'type', pick(IDS))],
    [3, (room) => join(room, pick(clients))],
    [1, (room) => room.viewers.length > clients.length && void room.viewers.pop().stream.return()],
    [1, (room) => (pick(room.viewers).paused ??= Promise.withResolvers())],
    [2, () => app.relay.cut()],
    [2, (room) => evict(room.object)],
    [2, () => evict(app.sockets(pick(names)))],
    [1, (room) => room.object.call('reset')],
    [1, () => app.sockets(pick(names)).call('reset')],
    [
      0.3,
      (room) =>
        calls.push(
          pick(clients)
            .erase(room.where)
            .catch(() => {}),
        ),
    ],
    [5, () => Promise.all(calls)],
  ]
  const weighted = moves.flatMap(([weight, move]) => Array(Math.round(weight * 3)).fill(move))
  const killedAt = pick(range(STEPS / 3, STEPS - 20))

  for (const step of range(1, STEPS)) {
    await pick(weighted)(pick(rooms), step)
    if (step === killedAt) await workerd.kill(app)
    await turn()
  }

  const outcomes = await Promise.all(calls)
  const { client } = app.connect(WAYS[0], { origin: app.server.origin })
  for (const { viewers } of rooms) for (const { paused } of viewers) paused?.resolve()
  for (const { actOn, viewers } of rooms) {
    const compare = async () => {
      const rows = await actOn(client)('rows')
      const wrong = viewers
        .map(({ view }) => rowsIn(view))
        .filter((view) => JSON.stringify(view) !== JSON.stringify(rows))
      return { faults: seen.faults, wrong }
    }
    await expect.poll(compare).toEqual({ faults: [], wrong: [] })
    expect(await actOn(client)('query', "SELECT id FROM events WHERE id IN ('lost', 'late')")).toEqual([])
  }
  expect(outcomes.filter((outcome) => outcome === 'stored').length).toBeGreaterThan(20)
  expect(Math.min(seen.reset, seen.set, seen.removed, seen.evictions)).toBeGreaterThan(0)
})
