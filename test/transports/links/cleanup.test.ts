import { describe, test } from 'vitest'
import { BATCH, DURABLE, HTTP, NODE, startServers, WORKER } from './app.ts'

const connect = startServers()

const BEGIN = {
  waiting: (procedure, tag) => procedure(tag),
  within: (procedure, tag) => procedure(tag),
  inMiddleware: (procedure, tag) => procedure(tag),
  opening: (procedure, tag) => procedure.$stream(tag, { retry: 0 }).next(),
  generator: (procedure, tag) => procedure.$stream(tag, { retry: 0 }).next(),
  twoWay: (procedure, tag) => procedure.$open(tag).result,
}

describe.concurrent.for([WORKER, DURABLE, NODE, HTTP, BATCH])('when $name drops', (way) => {
  const names = Object.keys(BEGIN).filter((name) => way.path || name !== 'twoWay')

  test.for(names)('%s gets its signal, and cleans up to the end', async (name, context) => {
    const { client, tag, relay, noted } = await connect(way, context)
    // Two, since one call alone is no batch.
    if (way.batch) client.waiting('other').catch(() => {})
    BEGIN[name](client[name], tag).catch(() => {})
    await noted().toContain('started')
    relay.refusing = true
    relay.cut()
    await noted().toContain('cleaned up')
  })
})
