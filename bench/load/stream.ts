import { EVENTS, type StreamName } from '../api/values.ts'
import { ability, type Client } from '../contenders/client.ts'
import { same } from './check.ts'
import { type Load, repeat } from './workload.ts'

const EVENTS_A_STREAM = 2000

export function streamLoad(client: Client, name: StreamName): Load {
  const stream = ability(client, 'stream')
  const expected = Array.from({ length: EVENTS_A_STREAM }, (_, at) => EVENTS[name](at + 1))

  async function read(): Promise<number> {
    let count = 0
    let wrong = 0
    // Counted rather than thrown, since a library may swallow what its callback throws.
    await stream(name, EVENTS_A_STREAM, (event) => {
      if (!same(event, expected[count++])) wrong++
    })
    if (wrong || count !== EVENTS_A_STREAM) throw new Error(`${name} gave ${count} events, ${wrong} of them wrong`)
    return count
  }
  return { sample: (ms) => repeat(ms, 1, read), close: () => client.close() }
}
