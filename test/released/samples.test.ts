import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { LATER_SCENARIOS, makeSample, SCENARIOS } from './scenarios.ts'
import { startLaterServer, startServer } from './servers.ts'
import { siteOn } from './site.ts'

const SAMPLES = join(import.meta.dirname, 'samples')
const namesIn = (folder) => readdirSync(join(SAMPLES, folder)).map((file) => basename(file, '.json'))
const textOf = (folder, name) => readFileSync(join(SAMPLES, folder, `${name}.json`), 'utf8')

/** Leaves the site's objects asleep, holding the sample. */
async function load(site, text) {
  // A listener names its socket object by an id, which another version of workerd may derive otherwise.
  const { topic, sockets } = JSON.parse(text.replaceAll(JSON.parse(text).socketObjectId, await site.sockets.id()))
  if (sockets.attachments.length) await site.connect()
  await site.sockets.call('load', sockets)
  await site.topic.call('load', topic)
  await Promise.all([site.sockets.evict(), site.topic.evict()])
  if (topic.alarm) await site.topic.call('setAlarm', topic.alarm)
}

describe.for(readdirSync(SAMPLES))("today's code goes on from the %s sample", (folder) => {
  const isLater = folder.startsWith('later-')
  const scenarios = isLater ? LATER_SCENARIOS : SCENARIOS
  let server
  beforeAll(async () => {
    server = await (isLater ? startLaterServer() : startServer())
  })
  afterAll(() => server.stop())

  test.for(namesIn(folder))('%s', async (name) => {
    const site = siteOn(server, name, scenarios[name].topic)
    onTestFinished(site.close)
    await load(site, textOf(folder, name))
    await scenarios[name].check(site)
  })
})

test.for([
  ['connection-spilled', SCENARIOS, startServer],
  ['log-closed', LATER_SCENARIOS, startLaterServer],
  ['room-stream-within-a-snapshot', LATER_SCENARIOS, startLaterServer],
  ['presence-past-a-checkpoint', LATER_SCENARIOS, startLaterServer],
])("there are samples of the versions that today's code writes for %s", async ([name, scenarios, start]) => {
  const server = await start()
  const site = siteOn(server, name, scenarios[name].topic)
  onTestFinished(() => {
    site.close()
    return server.stop()
  })
  const versionsIn = (text) => Array.from(text.matchAll(/"version": ?(\d+)/g), ([, version]) => version)
  const written = versionsIn(JSON.stringify(await makeSample(site, scenarios[name])))
  const folders = readdirSync(SAMPLES).filter((folder) => namesIn(folder).includes(name))
  expect(folders.map((folder) => versionsIn(textOf(folder, name)))).toContainEqual(written)
})
