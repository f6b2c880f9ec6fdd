// Writes until it is killed, and prints each number once the platform has acknowledged it.
import { createLocalPlatform } from '../../../src/platforms/local/index.ts'
import { board, chat } from './definitions.ts'

const ran = []
const { env } = createLocalPlatform([board, chat], { directory: process.argv[2], env: { ran } })
await board.at(env, 'tasks').start('stall')
while (!ran.length) await board.at(env, 'tasks').notes()
for (let n = 1; n <= 100_000; n++) {
  await Promise.all([board.at(env, 'notes').add(n), chat.publish(env, 'notes', n)])
  console.log(`${n}`)
}
