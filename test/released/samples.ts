import { join } from 'node:path'
import { startServer } from './servers.ts'
import { siteOn } from './site.ts'

const DAY = 24 * 3_600_000
/** How many milliseconds after its making a sample seems to be opened. */
const AGE = 60_000

/** A suite's states by name. `make` brings a site into one, and `check` goes on from its sample. */
export const scenariosOf = async (suite) => (await import(join(suite.folder, 'scenarios.ts'))).SCENARIOS

/** Brings a release's server, or else today's, into each state of a suite, and copies out all that its objects keep. */
export async function makeSamples(suite, release) {
  const server = await startServer({ since: suite.since, release })
  const samples = new Map()
  try {
    for (const [name, scenario] of Object.entries(await scenariosOf(suite))) {
      const site = siteOn(server, name, scenario)
      await scenario.make(site)
      const sample = { madeAt: Date.now(), socketObjectId: await site.sockets.id() }
      for (const [role, object] of Object.entries(site.objects)) sample[role] = await object.dump()
      samples.set(name, sample)
      site.close()
    }
  } finally {
    await server.stop()
  }
  return samples
}

/**
 * Moves the times in a sample, so that what is due in it does not depend on the day of the test. Numbers far from
 * `madeAt` are no times of its making. The first release's samples have no `madeAt`, and nothing in them is yet to expire.
 */
function aged(text, madeAt) {
  const shift = Date.now() - AGE - madeAt
  return text.replace(/\b\d{13}\b/g, (time) => (Math.abs(time - madeAt) < 365 * DAY ? Number(time) + shift : time))
}

/** Leaves the site's objects asleep, holding the sample. */
export async function loadSample(site, sample) {
  // A listener names its socket object by an id, which another version of workerd may derive otherwise.
  const text = JSON.stringify(sample).replaceAll(sample.socketObjectId, await site.sockets.id())
  const dumps = JSON.parse(aged(text, sample.madeAt))
  const objects = Object.entries(site.objects).map(([role, object]) => [object, dumps[role]])
  if (dumps.sockets.attachments.length) await site.connect()
  for (const [object, dump] of objects) await object.call('load', dump)
  await Promise.all(objects.map(([object]) => object.evict()))
  for (const [object, { alarm }] of objects) if (alarm) await object.call('setAlarm', alarm)
}
