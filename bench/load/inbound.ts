import { EVENTS, fold } from '../api/values.ts'
import { ability, type Client } from '../contenders/client.ts'
import { check, checkRefused } from './check.ts'
import { type Load, repeat } from './workload.ts'

const EVENTS_A_CALL = 2000

export async function inboundLoad(client: Client): Promise<Load> {
  const digest = ability(client, 'digest')
  const events = Array.from({ length: EVENTS_A_CALL }, (_, at) => EVENTS.count(at + 1))
  const expected = events.reduce(fold, 0)
  await checkRefused(digest([{ n: 0.5 }]), 'an invalid event')

  async function send(): Promise<number> {
    check(await digest(events), expected)
    return events.length
  }
  return { sample: (ms) => repeat(ms, 1, send), close: () => client.close() }
}
