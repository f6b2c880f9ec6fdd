import { setTimeout as sleep } from 'node:timers/promises'
import { applyPresence } from 'edgemux/client'
import { expect, test } from 'vitest'
import { seeded } from '../../support/seeded.ts'
import { unique, WAYS } from '../app.ts'
import { memberOf, startPresenceApp } from './app.ts'

const app = startPresenceApp()
const IDS = ['ann', 'bob', 'cat', '__proto__']
const STEPS = 60

/** Values only ever rise in the model, so one that falls has gone back. */
function expectNoStepBack({ events }) {
  const highest = new Map()
  for (const { id, value } of events.flatMap(({ members }) => members)) {
    expect(value.n).toBeGreaterThanOrEqual(highest.get(id) ?? 0)
    highest.set(id, value.n)
  }
}

test.for([1, 2, 3])('every view equals the model, however its steps interleave (seed %i)', async (seed) => {
  const random = seeded(seed)
  const pick = (list) => list[Math.floor(random() * list.length)]
  const key = app.key('model')
  const objects = [unique(), unique()]
  const model = new Map()
  let tabs = []
  const everyTab = []
  let n = 0
  const sorted = (entries) => [...entries].sort(([a], [b]) => (a < b ? -1 : 1))

  const steps = {
    async join() {
      const [id, value] = [pick(IDS), memberOf(++n)]
      // A second tab that comes while the first is away would be a page that is loaded again.
      if (model.has(id)) await settle()
      else model.set(id, value)
      const tab = Object.assign(await key.join(pick(WAYS), id, value, { query: { object: pick(objects) } }), { id })
      tabs.push(tab)
      everyTab.push(tab)
    },
    async leave() {
      const tab = pick(tabs)
      if (!tab) return
      tabs = tabs.filter((other) => other !== tab)
      if (random() < 0.5) await tab.close()
      else tab.client.$close()
      if (tabs.some(({ id }) => id === tab.id)) return
      model.delete(tab.id)
      await settle()
    },
    async update() {
      const [id, value] = [pick(IDS), memberOf(++n)]
      expect(await key.update(id, value)).toBe(model.has(id))
      if (model.has(id)) model.set(id, value)
    },
    cut: () => app.relay.cut(),
    evictKey: () => key.object.evict().catch(isNotRunning),
    // It may never be idle: local workerd does not let go of an upgrade whose link was reset just as it was answered.
    evictHost: () => Promise.race([Promise.allSettled([app.sockets(pick(objects)).evict()]), sleep(500)]),
    resetKey: () => key.list().then(() => key.object.call('reset')),
    resetHost: () => app.sockets(pick(objects)).call('reset'),
  }
  const isNotRunning = (error) => expect(error.message).toMatch(/not (currently )?running/)

  /** Waits until the key has the model's members, and every tab has shown a change that was made since. */
  async function settle() {
    await expect.poll(async () => sorted(await app.http.list(key.where))).toEqual(sorted(model))
    if (tabs.length) {
      model.set(tabs[0].id, memberOf(++n))
      await key.update(tabs[0].id, memberOf(n))
    }
    for (const tab of tabs)
      await expect.poll(() => tab.error ?? sorted(Object.entries(tab.members))).toEqual(sorted(model))
  }

  const weighted = [...Object.keys(steps), 'join', 'join', 'update', 'update', 'update', 'update']
  await steps.join()
  for (let step = 0; step < STEPS; step++) await steps[pick(weighted)]()
  await settle()

  for (const tab of everyTab) {
    expectNoStepBack(tab)
    let members = {}
    for (const event of tab.events) {
      members = applyPresence(members, event)
      expect(Object.hasOwn(members, tab.id)).toBe(true)
    }
  }
  for (const tab of tabs) tab.client.$close()
  await expect.poll(key.list).toEqual({})
})
