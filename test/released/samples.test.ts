import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { makeSample, SCENARIOS } from './scenarios.ts'
import { startServer } from './servers.ts'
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
  let server
  beforeAll(async () => {
    server = await startServer()
  })
  afterAll(() => server.stop())

  test.for(namesIn(folder))('%s', async (name) => {
    const site = siteOn(server, name, SCENARIOS[name].topic)
    onTestFinished(site.close)
    await load(site, textOf(folder, name))
    await SCENARIOS[name].check(site)
  })
})

test("there are samples of the versions that today's code writes", async () => {
  const name = 'connection-spilled'
  const server = await startServer()
  const site = siteOn(server, name)
  onTestFinished(() => {
    site.close()
    return server.stop()
  })
  const versionsIn = (text) => Array.from(text.matchAll(/"version": ?(\d+)/g), ([, version]) => version)
  const written = versionsIn(JSON.stringify(await makeSample(site, SCENARIOS[name])))
  expect(readdirSync(SAMPLES).map((folder) => versionsIn(textOf(folder, name)))).toContainEqual(written)
})
