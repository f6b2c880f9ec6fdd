import { readdirSync } from 'node:fs'
import { join } from 'node:path'

const FROZEN = join(import.meta.dirname, 'frozen')
const SERVER_ENTRIES = ['edgemux', 'edgemux/http', 'edgemux/ws', 'edgemux/cloudflare']

/** A folder's name is the release's number and its commit. `alias` has a bundler take its server for today's. */
async function releaseIn(name) {
  const folder = join(FROZEN, name)
  const [number, commit] = name.split('-')
  const { createClient } = await import(join(folder, 'client.js'))
  const alias = Object.fromEntries(SERVER_ENTRIES.map((entry) => [entry, join(folder, 'server.js')]))
  return { number: Number(number), commit, folder, createClient, alias }
}

/** The oldest first. */
export const RELEASES = (await Promise.all(readdirSync(FROZEN).map(releaseIn))).sort((a, b) => a.number - b.number)
export const [FIRST_RELEASE] = RELEASES

/** The suites, by the number of the first release that they can run on. The last may be for one that is yet to come. */
export const SUITES = readdirSync(import.meta.dirname)
  .filter((name) => name.startsWith('since-'))
  .map((name) => ({ since: Number(name.slice('since-'.length)), folder: join(import.meta.dirname, name) }))

export const suitesOf = (release) => SUITES.filter(({ since }) => since <= release.number)
