import { TOKEN, USER } from '../api/users.ts'
import { type CallName, PARAMS } from '../api/values.ts'
import { ability, type Open } from '../contenders/client.ts'
import { check, checkRefused } from './check.ts'
import { type Load, repeat } from './workload.ts'

/** More than are ever in flight, so that an answer given to the wrong call is seen. */
const DISTINCT_PARAMS = 500

export async function callLoad(open: Open, name: CallName, inFlight: number): Promise<Load> {
  const isSigned = name === 'signedEcho'
  const pool = Array.from({ length: DISTINCT_PARAMS }, (_, n) => PARAMS[name](1000 + n))
  const answers = isSigned ? pool.map((params) => ({ ...params, user: USER })) : pool

  if (isSigned) {
    const stranger = open('Bearer unknown')
    await checkRefused(ability(stranger, 'call')(name, pool[0]), 'an unknown token')
    stranger.close()
  }
  const client = open(isSigned ? TOKEN : undefined)
  const send = ability(client, 'call')
  await checkRefused(send(name, { ...pool[0], id: 'x', n: 'x' }), `invalid params for ${name}`)

  let next = 0
  async function call(): Promise<number> {
    const at = next++ % DISTINCT_PARAMS
    check(await send(name, pool[at]), answers[at])
    return 1
  }
  return { sample: (ms) => repeat(ms, inFlight, call), close: () => client.close() }
}
