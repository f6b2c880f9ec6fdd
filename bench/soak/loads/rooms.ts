import { isDeepStrictEqual } from 'node:util'
import { RpcError } from '../../../src/index.ts'
import { seeded } from '../../../test/support/seeded.ts'
import { type SoakClient, type Trial, WAYS, type Way } from '../trial.ts'
import { type Load, PATIENT, times } from './load.ts'

const SHEETS = ['brief', 'lasting'] as const
const VIEWERS = 30
const CELLS = 50

type Where = Parameters<SoakClient['seal']>[0]
type View = Map<number, number>

/** Applies a room's events until it is sealed, and compares the view with the tables' checksum at each. */
async function view(trial: Trial, client: SoakClient, where: Where, seen: { snapshots: number; checks: number }) {
  const cells: View = new Map()
  for await (const { kind, add, checksum, sealed } of client.view.$stream(where, PATIENT)) {
    trial.step(500)
    if (kind === 'reset') {
      cells.clear()
      seen.snapshots++
    }
    for (const { cell, amount } of add) cells.set(cell, (cells.get(cell) ?? 0) + amount)
    if (checksum === undefined) continue
    let sum = 0
    for (const [cell, amount] of cells) sum += (cell + 1) * amount
    seen.checks++
    trial.check(sum === checksum, 'A view differs from the tables')
    if (sealed) break
  }
  return cells
}

/**
 * Writers on each transport change two rooms, and one action in ten throws after it has written. Viewers join all through
 * the first half, each with both rooms on one client. Writers and viewers are cut alike.
 */
export const views: Load = {
  name: 'room views',
  size: 5000,
  steady: false,
  async run(trial, size) {
    const random = seeded(size)
    const rooms = SHEETS.map((sheet) => ({
      where: { sheet, room: crypto.randomUUID() },
      views: [] as Promise<View | undefined>[],
      /** Whether each write that was answered is to be in the tables. */
      answered: new Map<number, boolean>(),
    }))
    const seen = { snapshots: 0, checks: 0 }
    let viewers = 0
    let next = 0

    function join(): void {
      const client = trial.connect(WAYS[viewers++ % WAYS.length] as Way)
      for (const { where, views } of rooms) views.push(trial.settle(view(trial, client, where, seen)))
    }
    async function keepWriting(client: SoakClient): Promise<void> {
      while (next < size) {
        const n = next++
        while (viewers < VIEWERS && viewers / VIEWERS <= (2 * n) / size) join()
        const { where, answered } = rooms[Math.floor(random() * rooms.length)] as (typeof rooms)[number]
        const throws = random() < 0.1
        const write = { ...where, n, throws, cell: Math.floor(random() * CELLS), amount: Math.ceil(random() * 1000) }
        const outcome = client.write(write).catch((error) => {
          if (error instanceof RpcError && error.code === 409) return 'undone'
          throw error
        })
        if (await trial.call(outcome, (result) => result === (throws ? 'undone' : n))) answered.set(n, !throws)
      }
    }
    const writers = (['retiring', 'durable', 'http'] as const).map((way) => trial.connect(way))
    await Promise.all(writers.flatMap((client) => times(4, () => keepWriting(client))))

    for (const { where, views, answered } of rooms) {
      const { cells, writes } = await trial.connect('http', { spared: true }).seal(where)
      const stored = new Set(writes)
      for (const [n, stays] of answered) {
        if (stays && !stored.has(n)) trial.faults.lost++
        trial.check(stays || !stored.has(n), 'An action that threw left a row')
      }
      const tables: View = new Map(cells.map(({ cell, amount }) => [cell, amount]))
      for (const last of await Promise.all(views)) trial.check(isDeepStrictEqual(last, tables), 'A last view differs')
    }
    trial.notes.push(
      `${viewers * rooms.length} views took ${seen.snapshots} snapshots, and were checked ${seen.checks} times`,
    )
  },
}
