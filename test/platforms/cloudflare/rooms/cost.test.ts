import { expect, test } from 'vitest'
import { range, unique } from '../../../state/app.ts'
import { startDataRooms } from '../../../state/rooms/data-app.ts'

const app = startDataRooms(['CREATE TABLE notes (id INTEGER PRIMARY KEY)'])
const LATER = { delay: 3_600_000 }
const publishes = (count) => range(1, count).map((n) => ['publish', n])

async function rowsFor({ object }, work) {
  await object.call('rows')
  await work()
  return object.call('rows')
}

test.each([10, 100])('rows read and written, beside %i waiting tasks, running tasks and events', async (count) => {
  const room = app.room()
  const { run, noted } = room
  await run(['startMany', count, 'steps', [], LATER], ['startMany', count, 'wait'], ...publishes(count))
  await expect.poll(() => noted('ran')).toHaveLength(count)
  async function runTask() {
    await run(['start', 'steps', []])
    await expect.poll(() => noted('ran')).toHaveLength(count + 1)
  }
  expect({
    action: await rowsFor(room, () => run('INSERT INTO notes VALUES (1)')),
    failure: await rowsFor(room, () => run(['refuse']).catch(() => {})),
    publish: await rowsFor(room, () => run(['publish', 0])),
    start: await rowsFor(room, () => run(['start', 'steps', [], { id: 'one', ...LATER }])),
    cancel: await rowsFor(room, () => run(['cancel', 'one'])),
    task: await rowsFor(room, runTask),
    keys: await rowsFor(room, () => run(['keys'])),
  }).toEqual({
    action: { read: 1, written: 1 },
    failure: { read: 3, written: 0 },
    publish: { read: 5, written: 1 },
    start: { read: 8, written: 5 },
    cancel: { read: 4, written: 2 },
    task: { read: 20, written: 8 },
    keys: { read: 2, written: 0 },
  })
  await app.http.erase({ key: room.key })
})

test.each([100, 1000])('rows for a publish that trims, after %i events', async (count) => {
  const room = app.room({ ageing: true })
  await room.run(...publishes(count))
  expect(await rowsFor(room, () => room.run(['publish', 0]))).toEqual({ read: 9, written: 2 })
})

test.each([10, 100])('rows for ten publishes that outrun the deliveries to %i listeners', async (count) => {
  const room = app.room()
  const name = `many ${unique()}`
  await room.run(['publish', 0])
  await room.object.call('addListeners', { count, name })
  const delivered = async () => (await app.notes({ name })).reduce((sum, note) => sum + note.count, 0)
  const { read } = await rowsFor(room, async () => {
    await room.object.call('burst', { key: room.key, count: 10 })
    await expect.poll(delivered).toBe(count * 10)
  })
  expect(read).toBe(50)
})

test.each([100, 1000])('rows for an action beside %i rows with a deferred key', async (count) => {
  const room = app.room()
  await room.run(
    'CREATE TABLE marks (note REFERENCES notes DEFERRABLE INITIALLY DEFERRED); INSERT INTO notes VALUES (1)',
    `INSERT INTO marks VALUES ${Array(count).fill('(1)')}`,
  )
  expect(await rowsFor(room, () => room.run('INSERT INTO marks VALUES (1)'))).toEqual({ read: 11, written: 2 })
})
