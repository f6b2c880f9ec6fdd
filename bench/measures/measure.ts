import { type Name, PEERS } from '../contenders/index.ts'
import type { Arena } from '../processes/arena.ts'

export type Figures = Partial<Record<Name, number>>

export interface Settings {
  contenders: Name[]
  /** In place of each measure's own number. */
  rounds: number | undefined
  profile: boolean
}

export interface Lead {
  /** The best peer, or the floor where no peer runs. */
  peer: Name
  /** edgemux's figure over that one's. */
  ratio: number
  /** Of the ratio, over the rounds of one run. */
  quartiles?: [number, number]
  /** Its lowest and highest, over several runs. */
  range?: [number, number]
}

export interface Result {
  figures: Figures
  lead?: Lead | undefined
  /** Microseconds of CPU for each unit of work. */
  serverCpu?: Figures
  clientCpu?: Figures
}

/** A bound on edgemux's ratio to the best peer, or on its own figure. */
export type Target = { ratio: number; inEveryRun?: boolean } | { atMost: number }

export interface Measure {
  /** What a filter on the command line matches. */
  id: string
  label: string
  /** The table that shows it. */
  table: 'speed' | 'delivery' | 'cost' | 'variants' | 'wire'
  unit: string
  target?: Target | undefined
  /** Whether `--write` takes it in each of its runs, or only once. */
  isRepeated: boolean
  run(arena: Arena, settings: Settings): Promise<Result>
}

export interface Row extends Result {
  measure: Measure
}

/** Whether a higher figure is the better one. */
export const isRate = ({ table }: Measure): boolean => table !== 'cost' && table !== 'wire'

export function quantile(values: number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b)
  const at = (sorted.length - 1) * share
  const [below = Number.NaN, above = below] = sorted.slice(Math.floor(at))
  return below + (above - below) * (at % 1)
}

export const median = (values: number[]): number => quantile(values, 0.5)

/** Measures each contender in turn, where the smallest figure is the best. */
export async function smallestWins<N extends Name>(
  names: N[],
  figureOf: (name: N) => Promise<number> | number,
): Promise<Result> {
  const figures: Figures = {}
  for (const name of names) figures[name] = await figureOf(name)
  const [peer] = PEERS.filter((name) => name in figures).sort((a, b) => Number(figures[a]) - Number(figures[b]))
  const ratio = Number(figures.edgemux) / Number(peer && figures[peer])
  return { figures, lead: peer && ratio > 0 ? { peer, ratio } : undefined }
}

/** Takes `rounds` samples of each entrant, in an order that turns, so that drift falls on all alike. */
export async function interleave<T>(
  entrants: T[],
  rounds: number,
  sample: (entrant: T) => Promise<unknown>,
): Promise<void> {
  for (let round = 0; round < rounds; round++) {
    const turn = round % entrants.length
    for (const entrant of [...entrants.slice(turn), ...entrants.slice(0, turn)]) await sample(entrant)
  }
}

/** Whether the target is met, or undefined where there is none or the run lacks its figures. */
export function isMet({ measure: { target }, figures, lead }: Row): boolean | undefined {
  if (!target || figures.edgemux === undefined) return undefined
  if ('atMost' in target) return figures.edgemux <= target.atMost
  if (!lead) return undefined
  return (target.inEveryRun && lead.range ? lead.range[0] : lead.ratio) >= target.ratio
}
